// All that is asked of CGAL. It is slow to compile, so one file includes it. No face of a mesh
// given here may repeat a vertex.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "cometnav/shape/mesh.hpp"

namespace cometnav::shape {

/// Winds neighbours alike, and copies vertices until the mesh is manifold. Faces keep their order.
void make_manifold(Mesh& mesh);

/// Of a mesh from make_manifold, in no order.
std::vector<std::array<std::uint32_t, 2>> intersecting_faces(const Mesh& mesh);

struct HoleCount {
  std::size_t filled = 0;
  std::size_t open = 0;
};

/// Appends faces to a mesh from make_manifold.
HoleCount fill_holes(Mesh& mesh, std::size_t most_edges);

/// Empty if the mesh is not manifold and wound alike. Vertices that went stay in it, unused.
std::optional<Mesh> collapse_edges(const Mesh& mesh, std::size_t most_faces);

}  // namespace cometnav::shape
