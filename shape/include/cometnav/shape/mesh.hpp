// A triangle mesh in the body frame, in metres. Faces run anticlockwise seen from outside.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <vector>

#include <Eigen/Core>

namespace cometnav {

struct Mesh {
  using Face = std::array<std::uint32_t, 3>;

  std::vector<Eigen::Vector3d> vertices_m;
  std::vector<Face> faces;

  /// The outward normal of a face, with the face's area as its length.
  Eigen::Vector3d area_vector_m2(std::size_t face) const;
};

/// Reads OBJ, PLY, STL, OFF or a PDS plate table, gzipped or not. Throws InputError.
Mesh read_mesh(const std::filesystem::path& file, double metres_per_unit);

/// Unit normals at the vertices: the area-weighted mean of the faces around each.
std::vector<Eigen::Vector3d> vertex_normals(const Mesh& mesh);

}  // namespace cometnav
