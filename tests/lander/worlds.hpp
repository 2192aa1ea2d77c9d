// Small worlds whose flights have closed forms.
#pragma once

#include <memory>

#include "cometnav/lander/descent.hpp"

#include "shape/solids.hpp"

namespace cometnav::test {

/// The same pull everywhere, along -z.
class UniformField final : public GravityField {
 public:
  static constexpr double pull_m_s2 = 2e-4;

  double gm_m3_s2() const override { return 800; }
  Gravity at(const Eigen::Vector3d& position_m) const override {
    return {-pull_m_s2 * position_m.z(), {0, 0, -pull_m_s2}};
  }
  Gravity at(const Eigen::Vector3d& position_m, Eigen::Matrix3d& gradient_s2) const override {
    gradient_s2.setZero();
    return at(position_m);
  }
};

inline constexpr double plain_height_m = 1000;

inline Mesh plain() {
  return box({-2000, -2000, 0}, {2000, 2000, plain_height_m});
}

inline BodyRotation spinning_about_z(double rate_rad_s) {
  return BodyRotation::from_elements({.pole_ra_rad = -std::numbers::pi / 2,
                                      .pole_dec_rad = std::numbers::pi / 2,
                                      .spin_rate_rad_s = rate_rad_s});
}

/// With no spin the body frame is J2000.
inline FlightModel flat_world(const Mesh& mesh = plain(), double spin_rad_s = 0) {
  return {RayCaster(mesh), spinning_about_z(spin_rad_s), std::make_shared<UniformField>()};
}

inline const Epoch flight_epoch = Epoch::parse("2014-11-12T08:35:00", TimeScale::utc);

}  // namespace cometnav::test
