// A lander's equation of motion in J2000. The state is position and velocity, and times are
// seconds from the flight's start.
#pragma once

#include <algorithm>

#include "cometnav/astro/error.hpp"

#include "flight/leg.hpp"

namespace cometnav::inline lander {

class LanderEquation final : public DifferentialEquation {
 public:
  LanderEquation(const FlightModel& model, const Epoch& start) : model_(model), start_(start) {
    const SmallForces& forces = model.forces;
    const bool needs_sun = forces.solar_pressure || forces.solar_tide ||
                           (forces.coma && forces.coma->day_night_contrast != 0);
    if (needs_sun && !forces.sun) throw InputError("the forces asked for need the Sun's position");
    needs_sun_ = needs_sun;
    begin_step(0);
  }

  void begin_step(double time_s) {
    spin = {time_s, model_.rotation.at(start_ + time_s)};
    greatest_acceleration_m_s2 = last_acceleration_m_s2_;
  }

  void rate(double time_s, const Eigen::Ref<const Eigen::VectorXd>& state,
            Eigen::Ref<Eigen::VectorXd> derivative) override {
    const Eigen::Matrix3d body_from_j2000 = spin.body_from_j2000(time_s);
    const Eigen::Vector3d position_m = state.head<3>();
    const Eigen::Vector3d gravity_m_s2 =
        model_.gravity->at(body_from_j2000 * position_m).acceleration_m_s2;
    derivative << state.tail<3>(),
        model_.gravity_scale * (body_from_j2000.transpose() * gravity_m_s2) +
            small_forces(time_s, {position_m, state.tail<3>()}, body_from_j2000);
    last_acceleration_m_s2_ = derivative.tail<3>().norm();
    greatest_acceleration_m_s2 = std::max(greatest_acceleration_m_s2, last_acceleration_m_s2_);
  }

  LocalSpin spin;
  double greatest_acceleration_m_s2 = 0;  // since the step began

 private:
  Eigen::Vector3d small_forces(double time_s, const Trajectory::State& craft,
                               const Eigen::Matrix3d& body_from_j2000) const {
    const SmallForces& forces = model_.forces;
    const Eigen::Vector3d& r = craft.position_m;
    const Eigen::Vector3d sun_m =
        needs_sun_ ? forces.sun->at(start_ + time_s).position_m : Eigen::Vector3d::Zero();
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();
    const Situation now{start_ + time_s, r, craft.velocity_m_s, sun_m, body_from_j2000};
    if (forces.coma) sum += drag_acceleration(forces.craft, *forces.coma, now);
    if (forces.solar_tide) sum += tidal_acceleration(sun_gm_m3_s2, r, sun_m);
    if (forces.solar_pressure &&
        !model_.surface.blocked(body_from_j2000 * r, body_from_j2000 * sun_m.normalized())) {
      sum += solar_pressure_acceleration(forces.craft, now);
    }
    return sum;
  }

  const FlightModel& model_;
  Epoch start_;
  bool needs_sun_ = false;
  double last_acceleration_m_s2_ = 0;
};

}  // namespace cometnav::inline lander
