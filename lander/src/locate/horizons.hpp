// The horizons that a lander may have on a facet, given that the mesh lacks the smaller relief. The
// ground near it is a random profile against the facet's plane. Further off, the mesh's own skyline
// holds, as seen from above that relief, but for a random rise.
#pragma once

#include <array>

#include <Eigen/Core>

#include "cometnav/shape/ray_caster.hpp"

namespace cometnav {
inline namespace lander {

class Horizons {
 public:
  static constexpr int count = 128;
  /// One value for each of the drawn horizons.
  using Draws = Eigen::Array<float, count, 1>;

  struct Standpoint {
    Eigen::Vector3d eye_m;
    Eigen::Matrix3d local_from_body;  ///< Its third row is the facet's normal.
  };

  /// The surface must outlive it.
  Horizons(const RayCaster& surface, double roughness, double height_m);

  Standpoint on(std::uint32_t face) const;
  /// The chance that the target is in sight. Each horizon is blurred, to stand for its like as
  /// well.
  Draws in_sight(const Standpoint& standpoint, const Eigen::Vector3d& target_m) const;

 private:
  static constexpr int azimuths = 48;

  const RayCaster& surface_;
  double lift_m_;
  double roughness_;
  std::array<Draws, azimuths> near_slopes_;  // tangents of the elevation
  std::array<Draws, azimuths> far_rises_rad_;
};

}  // namespace lander
}  // namespace cometnav
