#include "meshing/soup.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <utility>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/shape/check.hpp"

namespace cometnav::shape {
namespace {

// Moves each vertex onto the first within reach that has not itself been moved.
void snap_vertices(std::vector<Eigen::Vector3d>& vertices_m, double distance_m) {
  // In cells twice as wide as the reach, a ball overlaps no more than two along each axis.
  const auto cell_of = [&](const Eigen::Vector3d& at_m, int corner) {
    std::array<double, 3> cell{};
    for (int axis = 0; axis < 3; ++axis) {
      const double offset = corner < 0 ? 0 : ((corner >> axis) & 1) - 0.5;
      cell[axis] = std::floor(at_m[axis] / (2 * distance_m) + offset);
    }
    return cell;
  };
  std::multimap<std::array<double, 3>, std::size_t> fixed;
  for (std::size_t vertex = 0; vertex < vertices_m.size(); ++vertex) {
    Eigen::Vector3d& at_m = vertices_m[vertex];
    std::size_t target = vertex;
    for (int corner = 0; corner < 8; ++corner) {
      for (auto [near, end] = fixed.equal_range(cell_of(at_m, corner)); near != end; ++near) {
        if ((vertices_m[near->second] - at_m).norm() <= distance_m)
          target = std::min(target, near->second);
      }
    }
    if (target == vertex) fixed.emplace(cell_of(at_m, -1), vertex);
    at_m = vertices_m[target];
  }
}

}  // namespace

void require_faces(const Mesh& mesh) {
  if (mesh.faces.empty()) throw InputError("found no faces, expected a surface");
  for (std::size_t face = 0; face < mesh.faces.size(); ++face) {
    const std::size_t last = std::ranges::max(mesh.faces[face]);
    if (last < mesh.vertices_m.size()) continue;
    throw InputError(fmt::format("found vertex {} in face {}, expected one of the {} vertices",
                                 last + 1, face + 1, mesh.vertices_m.size()));
  }
  for (std::size_t vertex = 0; vertex < mesh.vertices_m.size(); ++vertex) {
    if (mesh.vertices_m[vertex].allFinite()) continue;
    throw InputError(fmt::format("found vertex {} at no finite place", vertex + 1));
  }
}

std::size_t weld_seams(Mesh& mesh, double distance_m) {
  if (check_mesh(mesh).open_edges.count == 0) return 0;
  if (distance_m > 0) snap_vertices(mesh.vertices_m, distance_m);
  return weld_vertices(mesh);
}

std::vector<std::uint32_t> remove_collapsed_faces(Mesh& mesh) {
  std::vector<std::uint32_t> kept;
  for (std::uint32_t face = 0; face < mesh.faces.size(); ++face) {
    const auto [a, b, c] = mesh.faces[face];
    if (a == b || b == c || c == a) continue;
    mesh.faces[kept.size()] = mesh.faces[face];
    kept.push_back(face);
  }
  mesh.faces.resize(kept.size());
  return kept;
}

void remove_repeated_faces(Mesh& mesh) {
  std::vector<std::pair<Mesh::Face, std::size_t>> sorted;
  sorted.reserve(mesh.faces.size());
  for (Mesh::Face face : mesh.faces) {
    std::ranges::sort(face);
    sorted.emplace_back(face, sorted.size());
  }
  std::ranges::sort(sorted);
  std::vector<bool> repeated(mesh.faces.size());
  for (std::size_t k = 1; k < sorted.size(); ++k)
    repeated[sorted[k].second] = sorted[k].first == sorted[k - 1].first;
  remove_faces(mesh, repeated);
}

void remove_faces(Mesh& mesh, const std::vector<bool>& unwanted) {
  std::size_t kept = 0;
  for (std::size_t face = 0; face < mesh.faces.size(); ++face) {
    if (!unwanted[face]) mesh.faces[kept++] = mesh.faces[face];
  }
  mesh.faces.resize(kept);
}

void remove_unused_vertices(Mesh& mesh) {
  std::vector<bool> used(mesh.vertices_m.size());
  for (const Mesh::Face& face : mesh.faces) {
    for (const std::uint32_t vertex : face) used[vertex] = true;
  }
  std::vector<std::uint32_t> numbers(used.size());
  std::uint32_t kept = 0;
  for (std::size_t vertex = 0; vertex < used.size(); ++vertex) {
    if (!used[vertex]) continue;
    mesh.vertices_m[kept] = mesh.vertices_m[vertex];
    numbers[vertex] = kept++;
  }
  mesh.vertices_m.resize(kept);
  for (Mesh::Face& face : mesh.faces) {
    for (std::uint32_t& vertex : face) vertex = numbers[vertex];
  }
}

}  // namespace cometnav::shape
