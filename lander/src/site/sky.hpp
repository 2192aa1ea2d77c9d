// What a lander at one point sees of the Sun and the orbiter. All is in the body frame.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include <Eigen/Core>

#include "cometnav/astro/error.hpp"
#include "cometnav/lander/site_scenario.hpp"
#include "cometnav/shape/contact.hpp"

namespace cometnav {
inline namespace lander {

/// A body that hardly turns counts as turning in a year.
inline double rotation_period_s(const BodyRotation& rotation, const Epoch& time) {
  return std::min(2 * std::numbers::pi / rotation.at(time).angular_velocity_rad_s.norm(),
                  365 * day_s);
}

class Sky {
 public:
  Sky(const SiteScenario& scenario, const RayCaster& surface)
      : scenario_(scenario), rotation_(scenario.body.required_rotation()), surface_(surface) {}

  Eigen::Vector3d sun_m(const Epoch& time) const { return turned(scenario_.required_sun(), time); }
  Eigen::Vector3d orbiter_m(const Epoch& time) const {
    Eigen::Vector3d position_m = turned(scenario_.required_orbiter(), time);
    if (position_m.norm() < core_radius_m_) {
      throw InputError(
          scenario_.file, "orbiter",
          "at " + time.iso(TimeScale::utc, 0) +
              " UTC it is inside the body; check that it is not in km where metres are meant");
    }
    return position_m;
  }

  bool in_sight(const Eigen::Vector3d& eye_m, const Eigen::Vector3d& target_m) const {
    const Eigen::Vector3d line_m = target_m - eye_m;
    return !surface_.blocked(eye_m, line_m.normalized(), line_m.norm());
  }

  /// In range and within both lobes, terrain aside. `up` stands for the axis of a lander to come.
  bool antennas_meet(const Eigen::Vector3d& eye_m, const Eigen::Vector3d& orbiter_m,
                     const std::optional<Eigen::Vector3d>& up = {}) const {
    const Antenna& antenna = scenario_.antenna;
    const Eigen::Vector3d line_m = orbiter_m - eye_m;
    const double range_m = line_m.norm();
    if (range_m > antenna.greatest_range_m) return false;
    if (line_m.dot(orbiter_m) < cos_orbiter_lobe_ * range_m * orbiter_m.norm()) return false;
    if (up) return line_m.dot(*up) >= cos_lobe_ * range_m;
    const auto& attitude = scenario_.body_from_lander;
    return !attitude || line_m.dot(*attitude * antenna.axis) >= cos_lobe_ * range_m;
  }

  /// The cosine of the Sun's incidence on a panel. Throws InputError if there is no attitude.
  double facing(const Panel& panel, const Eigen::Vector3d& sun_m) const {
    if (!scenario_.body_from_lander) {
      throw InputError(scenario_.file,
                       "the panels need the lander's `attitude`, with x_axis and z_axis");
    }
    return (*scenario_.body_from_lander * panel.normal).dot(sun_m.normalized());
  }

 private:
  Eigen::Vector3d turned(const Trajectory& trajectory, const Epoch& time) const {
    return rotation_.body_from_j2000(time) * trajectory.at(time).position_m;
  }

  const SiteScenario& scenario_;
  const BodyRotation& rotation_;
  const RayCaster& surface_;
  double core_radius_m_ = -height_above_m(surface_, Eigen::Vector3d::Zero());
  // A hair wide, so that a lobe of 180 degrees takes in everything.
  double cos_lobe_ = std::cos(scenario_.antenna.half_lobe_rad) - 1e-12;
  double cos_orbiter_lobe_ = std::cos(scenario_.antenna.orbiter_half_lobe_rad) - 1e-12;
};

}  // namespace lander
}  // namespace cometnav
