// The truth for the descent: a bumpy, spotted asteroid and a lander above it. It shares no model
// with cometnav. The navigator is not told of its finer relief, its flattening, a steady push, its
// reflectance law, the camera's misalignment, or the errors of its burns and of its maplets.
// Vectors are J2000, from the body's centre; the body frame is J2000 at time zero.
#pragma once

#include <cstdint>
#include <vector>

#include <Eigen/Core>

#include "cometnav/onboard/map_block.hpp"

namespace descent {

inline constexpr double radius_m = 250;
inline constexpr double gm_m3_s2 = 5;
inline constexpr double spin_rate_rad_s = 2.3e-4;
inline constexpr int side_px = 128;
inline constexpr double focal_px = 176;
inline constexpr double pointing_sigma_rad = 2e-4;
inline constexpr double alignment_sigma_rad = 1e-3;
inline constexpr double range_sigma_m = 0.2;
inline const Eigen::Vector3d sun_position_m(1.2e11, 1.1e11, 0.9e11);

Eigen::Matrix3d body_from_j2000(double time_s);
/// In the body frame, along a unit vector.
Eigen::Vector3d ground_m(const Eigen::Vector3d& up);

/// What the ground would send up: maplets with cells of 3 m, and a coarse shape.
std::vector<std::byte> surveyed_map();

struct Lander {
  /// Stops on the ground.
  void fly_to(double later_s);
  double height_m() const;
  void burn(const Eigen::Vector3d& delta_v_m_s);
  Eigen::Vector3d draw(double sigma);

  /// With the attitude that the spacecraft believes. Dust is a haze with bright grains in it.
  cometnav::Image<std::uint16_t> photograph(const Eigen::Matrix3d& camera_from_j2000, bool dusty);
  double range_m(const Eigen::Vector3d& beam);

  std::uint64_t random = 0;
  double time_s = 0;
  Eigen::Vector3d position_m = Eigen::Vector3d::Zero();
  Eigen::Vector3d velocity_m_s = Eigen::Vector3d::Zero();
  Eigen::Vector3d alignment_rad = Eigen::Vector3d::Zero();
};

}  // namespace descent
