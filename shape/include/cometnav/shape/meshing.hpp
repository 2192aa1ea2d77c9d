// Self-intersections, repair and decimation of meshes. These are in the optional target
// cometnav::meshing, which is built on CGAL and so carries the GPL. docs/reference/shape.md has the
// methods and their limits.
//
// Each takes a mesh as read_mesh_file gives it, unchecked. An InputError from here names no file,
// since a mesh does not know where it came from.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "cometnav/shape/check.hpp"
#include "cometnav/shape/mesh.hpp"

namespace cometnav {

struct SelfIntersections {
  /// Faces that cross or touch other than at an edge or a vertex that they share. The lesser face
  /// of each pair is first, and the pairs are sorted.
  std::vector<std::array<std::uint32_t, 2>> pairs;
  /// Every face that is in a pair, sorted.
  std::vector<std::uint32_t> faces;
};

/// By exact predicates. The mesh may be open, wound in any way, or a soup of triangles. Faces
/// without area are passed over.
SelfIntersections find_self_intersections(const Mesh& mesh);

struct RepairOptions {
  /// If the mesh has open edges, vertices this close together are merged. It should be far below
  /// the shortest edge. At zero, only those at the very same place are merged.
  double weld_distance_m = 0;
  /// A hole with a longer rim stays open. Zero fills none, as for local terrain.
  std::size_t most_hole_edges = 1000;
  /// An open piece with less than this share of the whole area is removed. From 0 to 1.
  double least_piece_share = 0.01;

  /// Throws InputError.
  void validate() const;
};

struct RepairedMesh {
  /// The faces that were kept, in their order, and then those that fill the holes.
  Mesh mesh;
  MeshCheck check;  ///< Of `mesh`.
  std::size_t welded_vertices = 0;
  std::size_t split_vertices = 0;  ///< Copies made to part the surface where it was non-manifold.
  std::size_t removed_faces = 0;   ///< Repeated, collapsed to a line, or of a small open piece.
  std::size_t turned_faces = 0;
  std::size_t filled_holes = 0;
  std::size_t added_faces = 0;
  double added_area_m2 = 0;
  std::size_t open_holes = 0;  ///< Too long, or with a rim that could not be spanned.
};

/// Makes a manifold surface that faces outwards, and spans its holes with triangles between the
/// vertices of their rims (Liepa 2003). Self-intersections stay. Throws InputError.
RepairedMesh repair_mesh(Mesh mesh, const RepairOptions& options = {});

/// Collapses edges, keeping the volume (Lindstrom and Turk 1998), until there are `most_faces` or
/// fewer. More are left if no edge can go without folding the surface or changing its topology.
/// Throws InputError if the mesh is not manifold and wound alike: see repair_mesh.
Mesh decimate_mesh(const Mesh& mesh, std::size_t most_faces);

}  // namespace cometnav
