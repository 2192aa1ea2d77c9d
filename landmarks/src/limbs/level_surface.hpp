// The surface on which a field of signed distances is zero, as a mesh: a relaxed surface net.
#pragma once

#include <array>
#include <vector>

#include <Eigen/Core>

#include "cometnav/shape/mesh.hpp"

namespace cometnav {
inline namespace landmarks {

struct NodeShare {
  int node = 0;
  float share = 0;
};

/// Distances at the nodes of a cubic lattice; negative inside.
struct DistanceGrid {
  Eigen::Vector3d corner_m;
  double cell_m = 0;
  Eigen::Array3i nodes;
  std::vector<float> distances_m;

  Eigen::Array3i strides() const { return {1, nodes.x(), nodes.x() * nodes.y()}; }
  Eigen::Array3i node(int index) const {
    return {index % nodes.x(), index / nodes.x() % nodes.y(), index / (nodes.x() * nodes.y())};
  }
  Eigen::Vector3d position_m(int index) const {
    return corner_m + cell_m * node(index).cast<double>().matrix();
  }
  /// Whether a node is in the outer two layers.
  bool on_border(int index) const { return (node(index) < 2 || node(index) >= nodes - 2).any(); }

  /// The weights of trilinear interpolation. A point outside is taken at the nearest place inside.
  std::array<NodeShare, 8> around(const Eigen::Vector3d& point_m) const;
  double at(const Eigen::Vector3d& point_m) const;
};

/// Of the largest piece, without its cavities: closed, manifold and facing outwards, with edges of
/// about a cell. The border counts as outside. Empty if nothing is inside.
Mesh level_surface(const DistanceGrid& grid);

}  // namespace landmarks
}  // namespace cometnav
