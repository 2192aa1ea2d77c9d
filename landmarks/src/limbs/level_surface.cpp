#include "limbs/level_surface.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <unordered_map>

#include <Eigen/Geometry>

namespace cometnav {
inline namespace landmarks {
namespace {

using Solid = std::vector<std::uint8_t>;
using Quad = std::array<std::uint32_t, 4>;

constexpr int relaxation_passes = 12;

// The nodes that steps along the axes join to `seed` and that have its value, which is flipped.
std::vector<int> flip_piece(const DistanceGrid& grid, Solid& solid, int seed) {
  const std::uint8_t value = solid[seed];
  std::vector<int> piece{seed};
  solid[seed] ^= 1;
  for (std::size_t k = 0; k < piece.size(); ++k) {
    for (const int stride : grid.strides()) {
      // A step that wraps around goes from border to border, and so does no harm.
      for (const int next : {piece[k] - stride, piece[k] + stride}) {
        if (next < 0 || next >= std::ssize(solid) || solid[next] != value) continue;
        solid[next] ^= 1;
        piece.push_back(next);
      }
    }
  }
  return piece;
}

int corner_offset(const DistanceGrid& grid, int corner) {
  return (Eigen::Array3i(corner & 1, corner >> 1 & 1, corner >> 2) * grid.strides()).sum();
}

// Whether the inside corners of a cell, or the outside ones, fall into separate groups.
bool pinched(unsigned inside) {
  const auto split = [](unsigned corners) {
    unsigned group = corners & -corners;
    for (int step = 0; step < 7; ++step) {
      group |= corners & ((group & 0x55) << 1 | (group & 0xAA) >> 1 | (group & 0x33) << 2 |
                          (group & 0xCC) >> 2 | (group & 0x0F) << 4 | (group & 0xF0) >> 4);
    }
    return group != corners;
  };
  return split(inside) || split(~inside & 0xFF);
}

// Fills the cells in which the surface would touch itself, innermost node first. Returns whether
// there were any.
bool fill_pinches(const DistanceGrid& grid, Solid& solid) {
  bool filled = false;
  for (int cell = 0; cell + corner_offset(grid, 7) < std::ssize(solid); ++cell) {
    unsigned inside = 0;
    for (int k = 0; k < 8; ++k) inside |= unsigned{solid[cell + corner_offset(grid, k)]} << k;
    if (inside == 0 || inside == 0xFF || !pinched(inside)) continue;
    int best = -1;
    for (int k = 0; k < 8; ++k) {
      const int index = cell + corner_offset(grid, k);
      if (solid[index] || grid.on_border(index)) continue;
      if (best < 0 || grid.distances_m[index] < grid.distances_m[best]) best = index;
    }
    if (best < 0) continue;
    solid[best] = 1;
    filled = true;
  }
  return filled;
}

Solid largest_solid(const DistanceGrid& grid) {
  Solid solid(grid.distances_m.size());
  for (int k = 0; k < std::ssize(solid); ++k) {
    solid[k] = static_cast<std::uint8_t>(grid.distances_m[k] < 0 && !grid.on_border(k));
  }
  std::vector<int> largest;
  for (int k = 0; k < std::ssize(solid); ++k) {
    if (!solid[k]) continue;
    std::vector<int> piece = flip_piece(grid, solid, k);
    if (piece.size() > largest.size()) largest = std::move(piece);
  }
  for (const int k : largest) solid[k] = 1;
  do {
    const std::vector<int> outside = flip_piece(grid, solid, 0);
    std::ranges::fill(solid, 1);
    for (const int k : outside) solid[k] = 0;
  } while (fill_pinches(grid, solid));
  return solid;
}

// A vertex in each cell that the surface crosses, and a quadrilateral around each edge that it
// does.
std::vector<Quad> net_quads(const DistanceGrid& grid, const Solid& solid, Mesh& mesh) {
  std::unordered_map<int, std::uint32_t> vertices;
  const auto vertex = [&](int cell) {
    const auto [entry, is_new] = vertices.try_emplace(cell, mesh.vertices_m.size());
    if (is_new) mesh.vertices_m.emplace_back(grid.position_m(cell).array() + grid.cell_m / 2);
    return entry->second;
  };
  const Eigen::Array3i strides = grid.strides();
  std::vector<Quad> quads;
  for (int k = 0; k + strides.z() < std::ssize(solid); ++k) {
    for (int axis = 0; axis < 3; ++axis) {
      if (solid[k] == solid[k + strides(axis)]) continue;
      const int u = strides((axis + 1) % 3);
      const int v = strides((axis + 2) % 3);
      quads.push_back({vertex(k - u - v), vertex(k - v), vertex(k), vertex(k - u)});
      if (!solid[k]) std::ranges::reverse(quads.back());
    }
  }
  return quads;
}

void split_quads(const std::vector<Quad>& quads, Mesh& mesh) {
  const auto length_m2 = [&](std::uint32_t from, std::uint32_t to) {
    return (mesh.vertices_m[from] - mesh.vertices_m[to]).squaredNorm();
  };
  mesh.faces.clear();
  for (Quad quad : quads) {
    if (length_m2(quad[0], quad[2]) > length_m2(quad[1], quad[3])) {
      quad = {quad[1], quad[2], quad[3], quad[0]};
    }
    mesh.faces.push_back({quad[0], quad[1], quad[2]});
    mesh.faces.push_back({quad[0], quad[2], quad[3]});
  }
}

// Moves each vertex towards the mean of its neighbours, and along its normal towards the surface.
void relax_net(const DistanceGrid& grid, Mesh& mesh) {
  std::vector<Eigen::Vector4d> sums(mesh.vertices_m.size(), Eigen::Vector4d::Zero());
  for (const Mesh::Face& face : mesh.faces) {
    for (int k = 0; k < 3; ++k) sums[face[k]] += mesh.vertices_m[face[(k + 1) % 3]].homogeneous();
  }
  const std::vector<Eigen::Vector3d> normals = vertex_normals(mesh);
  for (std::size_t k = 0; k < sums.size(); ++k) {
    Eigen::Vector3d& vertex_m = mesh.vertices_m[k];
    vertex_m += 0.7 * (sums[k].hnormalized() - vertex_m);
    const double most_m = 0.2 * grid.cell_m;
    vertex_m -= std::clamp(0.7 * grid.at(vertex_m), -most_m, most_m) * normals[k];
  }
}

}  // namespace

std::array<NodeShare, 8> DistanceGrid::around(const Eigen::Vector3d& point_m) const {
  const Eigen::Array3d place =
      ((point_m - corner_m) / cell_m).array().max(0).min(nodes.cast<double>() - 1.001);
  const Eigen::Array3d share = place - place.floor();
  const int cell = (place.cast<int>() * strides()).sum();
  std::array<NodeShare, 8> corners;
  for (int k = 0; k < 8; ++k) {
    const Eigen::Array3d far(k & 1, k >> 1 & 1, k >> 2);
    corners[k] = {cell + corner_offset(*this, k),
                  static_cast<float>((1 - (far - share).abs()).prod())};
  }
  return corners;
}

double DistanceGrid::at(const Eigen::Vector3d& point_m) const {
  double distance_m = 0;
  for (const auto& [index, share] : around(point_m)) distance_m += share * distances_m[index];
  return distance_m;
}

Mesh level_surface(const DistanceGrid& grid) {
  Mesh mesh;
  const std::vector<Quad> quads = net_quads(grid, largest_solid(grid), mesh);
  for (int pass = 0; pass < relaxation_passes; ++pass) {
    split_quads(quads, mesh);
    relax_net(grid, mesh);
  }
  return mesh;
}

}  // namespace landmarks
}  // namespace cometnav
