#include "cometnav/lander/flight.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/Geometry>

#include "flight/leg.hpp"

namespace cometnav {
namespace {

GroundState ground_state(const BodyRotation::State& spin, const Trajectory::State& j2000) {
  const Eigen::Vector3d position_m = spin.body_from_j2000 * j2000.position_m;
  return {
      {},
      position_m,
      spin.body_from_j2000 * j2000.velocity_m_s - spin.angular_velocity_rad_s.cross(position_m)};
}

}  // namespace

GroundState to_ground(const BodyRotation& rotation, const Epoch& time,
                      const Trajectory::State& j2000) {
  GroundState state = ground_state(rotation.at(time), j2000);
  state.time = time;
  return state;
}

Trajectory::State to_j2000(const BodyRotation& rotation, const GroundState& state) {
  const auto [body_from_j2000, spin_rad_s] = rotation.at(state.time);
  return {body_from_j2000.transpose() * state.position_m,
          body_from_j2000.transpose() * (state.velocity_m_s + spin_rad_s.cross(state.position_m))};
}

Eigen::Matrix3d LocalSpin::body_from_j2000(double at_s) const {
  const Eigen::Vector3d& spin = state.angular_velocity_rad_s;
  return Eigen::AngleAxisd(spin.norm() * (time_s - at_s), spin.normalized()) *
         state.body_from_j2000;
}

GroundState Flight::Leg::at(double time_s) const {
  Eigen::Matrix<double, 6, 1> state;
  step.state_at(time_s, state);
  return ground_state({spin.body_from_j2000(time_s), spin.state.angular_velocity_rad_s},
                      {state.head<3>(), state.tail<3>()});
}

GroundState Flight::at(const Epoch& time) const {
  if (time <= start.time) return start;
  if (time >= end.time) return end;
  const double time_s = time - start.time;
  const auto leg = std::ranges::lower_bound(legs_.begin(), legs_.end() - 1, time_s, {},
                                            [](const auto& one) { return one->step.end; });
  GroundState state = (*leg)->at(time_s);
  state.time = time;
  return state;
}

}  // namespace cometnav
