#include "geometry/tetrahedra.hpp"

#include <algorithm>
#include <limits>
#include <vector>

#include <Eigen/Geometry>

namespace cometnav::shape {
namespace {

// Anticlockwise from outside, if the fourth corner is on the side that the first three's normal
// points to.
constexpr std::array<std::array<int, 3>, 4> tetrahedron_sides{
    {{0, 2, 1}, {0, 1, 3}, {1, 2, 3}, {0, 3, 2}}};

Mesh::Face sorted_corners(Mesh::Face face) {
  std::ranges::sort(face);
  return face;
}

// From -1 to 1: the signed volume over the product of three edges.
double handedness(std::span<const Eigen::Vector3d> vertices_m, const Tetrahedron& cell) {
  const auto edge = [&](int k) -> Eigen::Vector3d {
    return (vertices_m[cell[k]] - vertices_m[cell[0]]).normalized();
  };
  return edge(1).cross(edge(2)).dot(edge(3));
}

}  // namespace

Mesh surface_of_tetrahedra(std::span<const Eigen::Vector3d> vertices_m,
                           std::span<const Tetrahedron> tetrahedra) {
  // Rounding can turn a flat cell over, so those are taken to be numbered like the others,
  // if the others are all alike.
  constexpr double flat = 0.01;
  double least = 0;
  double most = 0;
  for (const Tetrahedron& cell : tetrahedra) {
    least = std::min(least, handedness(vertices_m, cell));
    most = std::max(most, handedness(vertices_m, cell));
  }
  const bool alike = std::min(-least, most) < flat;
  std::vector<Mesh::Face> sides;
  sides.reserve(4 * tetrahedra.size());
  for (Tetrahedron cell : tetrahedra) {
    if ((alike ? least + most : handedness(vertices_m, cell)) < 0) std::swap(cell[0], cell[1]);
    for (const auto& [a, b, c] : tetrahedron_sides) sides.push_back({cell[a], cell[b], cell[c]});
  }
  std::ranges::sort(sides, {}, sorted_corners);

  constexpr std::uint32_t unused = std::numeric_limits<std::uint32_t>::max();
  std::vector<std::uint32_t> renumbered(vertices_m.size(), unused);
  Mesh surface;
  for (std::size_t k = 0; k < sides.size(); ++k) {
    const auto same_as = [&](std::size_t other) {
      return other < sides.size() && sorted_corners(sides[other]) == sorted_corners(sides[k]);
    };
    if (same_as(k - 1) || same_as(k + 1)) continue;
    for (std::uint32_t& vertex : surface.faces.emplace_back(sides[k])) {
      if (renumbered[vertex] == unused) {
        renumbered[vertex] = static_cast<std::uint32_t>(surface.vertices_m.size());
        surface.vertices_m.push_back(vertices_m[vertex]);
      }
      vertex = renumbered[vertex];
    }
  }
  return surface;
}

}  // namespace cometnav::shape
