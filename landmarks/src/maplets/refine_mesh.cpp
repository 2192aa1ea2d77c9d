#include <algorithm>
#include <cstdint>
#include <unordered_map>
#include <utility>

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/landmarks/maplet.hpp"

#include "maplets/mosaic.hpp"

namespace cometnav {
namespace {

// Where the maplets end, their offset from the mesh fades over about the root of this many edges.
constexpr int fading_passes = 12;

// Each face becomes four.
Mesh subdivided(const Mesh& mesh) {
  Mesh finer{mesh.vertices_m, {}};
  finer.faces.reserve(4 * mesh.faces.size());
  std::unordered_map<std::uint64_t, std::uint32_t> middles(3 * mesh.faces.size() / 2);
  const auto middle = [&](std::uint32_t a, std::uint32_t b) {
    const auto [entry, is_new] = middles.try_emplace(
        std::uint64_t{std::min(a, b)} << 32 | std::max(a, b), finer.vertices_m.size());
    if (is_new) finer.vertices_m.emplace_back((mesh.vertices_m[a] + mesh.vertices_m[b]) / 2);
    return entry->second;
  };
  for (const auto& [a, b, c] : mesh.faces) {
    const Mesh::Face inner{middle(a, b), middle(b, c), middle(c, a)};
    finer.faces.insert(
        finer.faces.end(),
        {inner, {a, inner[0], inner[2]}, {b, inner[1], inner[0]}, {c, inner[2], inner[1]}});
  }
  return finer;
}

// The mean of a value over the faces around each vertex.
template <typename Value>
std::vector<Value> smoothed(const Mesh& mesh, const std::vector<Value>& values, const Value& zero) {
  std::vector<Value> sums(values.size(), zero);
  std::vector<int> counts(values.size());
  for (const Mesh::Face& face : mesh.faces) {
    const Value sum = values[face[0]] + values[face[1]] + values[face[2]];
    for (const std::uint32_t vertex : face) {
      sums[vertex] += sum;
      counts[vertex] += 3;
    }
  }
  for (std::size_t k = 0; k < sums.size(); ++k) sums[k] /= std::max(counts[k], 1);
  return sums;
}

void move_onto(Mesh& mesh, const Mosaic& mosaic) {
  // Smoothed normals cross less often in a hollow.
  std::vector<Eigen::Vector3d> normals =
      smoothed<Eigen::Vector3d>(mesh, vertex_normals(mesh), Eigen::Vector3d::Zero());
  std::vector<Mosaic::Crossing> crossings(normals.size());
  tbb::parallel_for(std::size_t{0}, normals.size(), [&](std::size_t k) {
    normals[k].normalize();
    crossings[k] = Mosaic::cross(mosaic.near(mesh.vertices_m[k]), mesh.vertices_m[k], normals[k]);
  });
  std::vector<double> offsets_m(normals.size());
  for (int pass = 0; pass < fading_passes; ++pass) {
    offsets_m = smoothed(mesh, offsets_m, 0.0);
    for (std::size_t k = 0; k < offsets_m.size(); ++k) {
      offsets_m[k] += crossings[k].trust * (crossings[k].distance_m - offsets_m[k]);
    }
  }
  for (std::size_t k = 0; k < normals.size(); ++k) mesh.vertices_m[k] += offsets_m[k] * normals[k];
}

}  // namespace

Mesh refine_mesh(const Mesh& shape, std::span<const Maplet> maplets, double edge_m,
                 std::size_t most_faces) {
  if (!(edge_m > 0)) {
    throw InputError(
        fmt::format("the edges are to be {} m long; expected a positive number", edge_m));
  }
  Mesh mesh = shape;
  for (double now_m = median_edge_length_m(mesh);
       now_m > 1.5 * edge_m && 4 * mesh.faces.size() <= most_faces; now_m /= 2) {
    mesh = subdivided(mesh);
  }
  if (!maplets.empty()) move_onto(mesh, Mosaic(maplets));
  return mesh;
}

}  // namespace cometnav
