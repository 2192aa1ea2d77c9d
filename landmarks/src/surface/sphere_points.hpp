#pragma once

#include <cmath>
#include <numbers>
#include <vector>

#include <Eigen/Core>

namespace cometnav {
inline namespace landmarks {

/// Unit vectors spread evenly on a Fibonacci spiral, about sqrt(4 pi / count) radians apart.
inline std::vector<Eigen::Vector3d> sphere_points(int count) {
  std::vector<Eigen::Vector3d> points;
  for (int k = 0; k < count; ++k) {
    const double z = 1 - (2 * k + 1.0) / count;
    const double longitude_rad = 2 * std::numbers::pi * std::numbers::phi * k;
    const double across = std::sqrt(1 - z * z);
    points.emplace_back(across * std::cos(longitude_rad), across * std::sin(longitude_rad), z);
  }
  return points;
}

}  // namespace landmarks
}  // namespace cometnav
