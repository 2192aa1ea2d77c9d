// A triangle mesh in the body frame, in metres. Faces run anticlockwise seen from outside.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <span>
#include <vector>

#include <Eigen/Core>

namespace cometnav {

struct Mesh {
  using Face = std::array<std::uint32_t, 3>;

  std::vector<Eigen::Vector3d> vertices_m;
  std::vector<Face> faces;

  /// The outward normal of a face, with the face's area as its length.
  Eigen::Vector3d area_vector_m2(std::size_t face) const;
  Eigen::Vector3d face_centre_m(std::size_t face) const {
    const auto [a, b, c] = faces[face];
    return (vertices_m[a] + vertices_m[b] + vertices_m[c]) / 3;
  }
};

/// Reads any format of mesh_file.hpp, but refuses a grid whose direction of longitude is not
/// stated. The surface is not checked: see load_shape. Throws InputError.
Mesh read_mesh(const std::filesystem::path& file, double metres_per_unit);

/// Unit normals at the vertices: the area-weighted mean of the faces around each, or zero.
std::vector<Eigen::Vector3d> vertex_normals(const Mesh& mesh);

/// The greatest distance of the surface from `centre_m`.
double bounding_radius_m(const Mesh& mesh,
                         const Eigen::Vector3d& centre_m = Eigen::Vector3d::Zero());

/// The mesh's resolution. Zero if it has no faces.
double median_edge_length_m(const Mesh& mesh);

/// Merges vertices at exactly the same place, keeping their order. Returns how many went.
std::size_t weld_vertices(Mesh& mesh);

/// Red, green and blue.
using FaceColour = std::array<std::uint8_t, 3>;

/// Binary PLY in double precision, with a colour for every face or none. Written atomically.
void write_ply(const std::filesystem::path& file, const Mesh& mesh, double metres_per_unit,
               std::span<const FaceColour> face_colours = {});

/// OBJ, with every digit needed to read the same numbers back. Written atomically.
void write_obj(const std::filesystem::path& file, const Mesh& mesh, double metres_per_unit);

}  // namespace cometnav
