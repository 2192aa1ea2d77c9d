#include "cometnav/internal/force_sum.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/odcore/harmonic_field.hpp"
#include "cometnav/odcore/propagator.hpp"

#include "kernels/comet_motion.hpp"
#include "kernels/system_forces.hpp"

namespace cometnav {

DynamicState operator+(const DynamicState& state, const StateChange& change) {
  const auto part = [&](Eigen::Index first) -> Eigen::Vector3d { return change.segment<3>(first); };
  return {state.position_m + part(state_index::position),
          state.velocity_m_s + part(state_index::velocity),
          internal::rotation_by(-part(state_index::attitude)) * state.body_from_j2000,
          state.spin_rad_s + part(state_index::spin),
          state.comet_position_m + part(state_index::comet_position),
          state.comet_velocity_m_s + part(state_index::comet_velocity)};
}

StateChange operator-(const DynamicState& to, const DynamicState& from) {
  StateChange change;
  change << to.position_m - from.position_m, to.velocity_m_s - from.velocity_m_s,
      internal::turn_of(from.body_from_j2000 * to.body_from_j2000.transpose()),
      to.spin_rad_s - from.spin_rad_s, to.comet_position_m - from.comet_position_m,
      to.comet_velocity_m_s - from.comet_velocity_m_s;
  return change;
}

bool has_solar_pressure(const Dynamics& dynamics) {
  return dynamics.spacecraft && dynamics.sun;
}

bool has_drag(const Dynamics& dynamics) {
  return !dynamics.coma.empty() || dynamics.coma_series;
}

Eigen::Index first_added_coefficient(const Dynamics& dynamics) {
  return coefficient_index::harmonic(harmonic_degree(dynamics) + 1, 0, false);
}

Eigen::VectorXd nominal_coefficients(const Dynamics& dynamics) {
  namespace index = coefficient_index;
  static_assert(index::harmonic(3, 2, true) ==
                index::first_harmonic - 1 + harmonic_index(3, 2, true));
  const Eigen::VectorXd listed = listed_harmonics(dynamics.harmonics, harmonic_degree(dynamics));
  Eigen::VectorXd values = Eigen::VectorXd::Zero(index::first_harmonic + listed.size() - 1);
  values[index::gm] = dynamics.gm_m3_s2;
  values[index::srp_scale] = values[index::drag_scale] = 1;
  values.segment<6>(index::inertia) = listed_inertia(dynamics.inertia_m2);
  values.segment<3>(index::body_torque) = dynamics.body_torque_m2_s2.constant;
  values.segment<3>(index::inertial_torque) = dynamics.inertial_torque_m2_s2.constant;
  values.segment<3>(index::outgassing) = dynamics.outgassing_m_s2.constant;
  values[index::outgassing_delay] = dynamics.outgassing_delay_s;
  values.tail(listed.size() - 1) = listed.tail(listed.size() - 1);
  if (dynamics.ties_degree_2_to_inertia) {
    values.segment<5>(index::harmonic(2, 0, false)) =
        degree_2_from_inertia(dynamics.harmonics.reference_radius_m) *
        listed_inertia(dynamics.inertia_m2);
  }
  for (const auto& force : dynamics.forces) append_nominal_coefficients(*force, values);
  return values;
}

void odcore::take_attitude(const BodyRotation& rotation, const Epoch& time, DynamicState& state) {
  const BodyRotation::State now = rotation.at(time);
  state.body_from_j2000 = now.body_from_j2000;
  state.spin_rad_s = now.angular_velocity_rad_s;
}

void odcore::take_comet_orbit(const Trajectory& sun, const Epoch& time, DynamicState& state) {
  const Trajectory::State now = sun.at(time);
  state.comet_position_m = -now.position_m;
  state.comet_velocity_m_s = -now.velocity_m_s;
}

void take_comet_from_tables(const Dynamics& dynamics, const Epoch& time, DynamicState& state) {
  if (dynamics.rotation) take_attitude(*dynamics.rotation, time, state);
  if (dynamics.sun) take_comet_orbit(*dynamics.sun, time, state);
}

}  // namespace cometnav
