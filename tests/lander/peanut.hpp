#pragma once

#include <cmath>

#include "shape/solids.hpp"

namespace cometnav::test {

/// Two rough lobes and a neck, 4 km long and a little off the origin; 8 times 4^levels faces.
inline Mesh peanut(int levels) {
  Mesh mesh = ball(1, levels);
  for (Eigen::Vector3d& v : mesh.vertices_m) {
    const double girth = 1 - 0.6 * std::exp(-std::pow((v.x() - 0.2) / 0.25, 2));
    const double relief = 1 + 0.03 * std::sin(23 * v.x() + 17 * v.y()) * std::sin(29 * v.z() + 1);
    v = relief * Eigen::Vector3d(2000 * v.x(), 1400 * girth * v.y(), 1100 * girth * v.z()) +
        Eigen::Vector3d(30, -20, 10);
  }
  return mesh;
}

}  // namespace cometnav::test
