// All of a model's forces and torques at one instant: the right side of the equations of motion.
#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "cometnav/internal/force_sum.hpp"
#include "cometnav/odcore/propagator.hpp"

#include "kernels/body_gravity.hpp"
#include "kernels/comet_motion.hpp"

namespace cometnav {
inline namespace odcore {

void take_attitude(const BodyRotation& rotation, const Epoch& time, DynamicState& state);
void take_comet_orbit(const Trajectory& sun, const Epoch& time, DynamicState& state);

/// What the intervals that hold this time add to the constant.
Eigen::Vector3d added_at(const PiecewiseVector& vector, const Epoch& time);

inline Situation situation_of(const Epoch& time, const DynamicState& state) {
  return {time, state.position_m, state.velocity_m_s, -state.comet_position_m,
          state.body_from_j2000};
}

/// The rate of a velocity or of the spin, with its partials.
struct SecondRate {
  using Block = Eigen::Matrix<double, 3, 6>;
  Eigen::Vector3d value = Eigen::Vector3d::Zero();
  Block by_craft = Block::Zero();     ///< By position and velocity.
  Block by_rotation = Block::Zero();  ///< By attitude and spin.
  Block by_comet = Block::Zero();
  Eigen::Matrix3Xd by_coefficient;
};

class SystemForces {
 public:
  SystemForces(const Dynamics& dynamics, std::span<const Eigen::Index> varied);

  void set_coefficients(const Eigen::VectorXd& coefficients);

  /// Begins the first piece of time, from `from` towards `end`, in which the model is smooth, and
  /// returns where it ends. `evaluate` holds for that piece, with both of its ends.
  Epoch begin_piece(const Epoch& from, const Epoch& end);

  /// Sets `craft`, and the other two if they are integrated. The values do not depend on
  /// `with_partials`.
  void evaluate(const Epoch& time, const DynamicState& state, bool with_partials);

  SecondRate craft;
  SecondRate spin;
  SecondRate comet;

 private:
  using Ends = std::array<TimedState, 2>;
  class ThirdBodyTide;

  void list_craft_forces();
  void add_outgassing(const DynamicState& state, bool with_partials);
  void evaluate_spin(const DynamicState& state, bool with_partials);
  void evaluate_comet(const Epoch& time, const DynamicState& state, bool with_partials);

  const Dynamics& dynamics_;
  Eigen::VectorXd coefficients_;
  ForceSum on_craft_;
  std::shared_ptr<BodyGravity> gravity_;  // these two are in that list too
  std::vector<std::shared_ptr<ThirdBodyTide>> third_bodies_;
  RigidBody body_;
  bool varies_outgassing_ = false;

  // Of the piece.
  Eigen::Vector3d body_torque_;
  Eigen::Vector3d inertial_torque_;
  Eigen::Vector3d outgassing_;
  std::vector<Ends> perturbers_;
};

}  // namespace odcore
}  // namespace cometnav
