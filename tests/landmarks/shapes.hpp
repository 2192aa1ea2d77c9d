#pragma once

#include <cmath>
#include <functional>
#include <numbers>

#include <Eigen/Geometry>

#include "cometnav/landmarks/render.hpp"

#include "landmarks/views.hpp"

namespace cometnav::test {

/// A ball of `rings` parallels; `radius_m` gives the radius in each direction.
inline Mesh ball(int rings, const std::function<double(const Eigen::Vector3d&)>& radius_m) {
  Mesh mesh;
  const int around = 2 * rings;
  for (int ring = 0; ring <= rings; ++ring) {
    for (int k = 0; k < around; ++k) {
      const double polar = std::numbers::pi * std::clamp(ring + 0.0, 0.01, rings - 0.01) / rings;
      const double longitude = std::numbers::pi * k / rings;
      const Eigen::Vector3d unit(std::sin(polar) * std::cos(longitude),
                                 std::sin(polar) * std::sin(longitude), std::cos(polar));
      mesh.vertices_m.emplace_back(radius_m(unit) * unit);
      if (ring == rings) continue;
      const auto at = [&](int down, int along) {
        return static_cast<std::uint32_t>((ring + down) * around + (k + along) % around);
      };
      mesh.faces.push_back({at(0, 0), at(1, 0), at(1, 1)});
      mesh.faces.push_back({at(0, 0), at(1, 1), at(0, 1)});
    }
  }
  return mesh;
}

}  // namespace cometnav::test
