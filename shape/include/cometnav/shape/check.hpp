// Whether a mesh bounds a solid. The tests are of topology and of signed volume about a point of
// the surface, so they do not depend on where the mesh lies. For self-intersection see meshing.hpp.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include <Eigen/Core>

#include "cometnav/astro/body.hpp"
#include "cometnav/shape/mesh.hpp"

namespace cometnav {

struct MeshCheck {
  /// How many faults of one kind there are, and the first face that has one.
  struct Faults {
    std::size_t count = 0;
    std::size_t face = 0;
    Eigen::Vector3d position_m = Eigen::Vector3d::Zero();
  };

  Faults open_edges;          ///< With one face.
  Faults non_manifold_edges;  ///< With three faces or more.
  Faults reversed_faces;      ///< Wound against most of the surface.
  Faults degenerate_faces;    ///< With no area. They do no harm.
  bool inside_out = false;    ///< Closed, with most of the surface facing inwards.
  std::size_t components = 0;

  bool closed() const { return open_edges.count == 0 && non_manifold_edges.count == 0; }
  bool oriented() const { return reversed_faces.count == 0 && !inside_out; }

  /// One line for people, which counts faces from 1.
  std::string describe() const;
};

MeshCheck check_mesh(const Mesh& mesh);

struct LoadShapeOptions {
  /// Accepts a surface with a rim or holes, such as local terrain: good for rays, not for gravity.
  bool allow_open = false;
};

struct LoadedShape {
  Mesh mesh;
  MeshCheck check;  ///< Of `mesh`, after any repair.
  std::size_t welded_vertices = 0;
  bool turned = false;
  std::vector<std::string> notes;  ///< What the reader assumed or left out.

  /// Those, and what was repaired, for a warning; empty if there is nothing to say.
  std::string repairs() const;
};

/// Reads and checks a mesh. Seams of repeated vertices are welded and a wholly inside-out mesh is
/// turned; any other fault but a degenerate face throws an InputError that says where it is.
LoadedShape load_shape(const ShapeFile& shape, const LoadShapeOptions& options = {});
LoadedShape load_shape(const Body& body, const LoadShapeOptions& options = {});

}  // namespace cometnav
