// All of a model's forces and torques at one instant: the right side of the equations of motion.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "cometnav/odcore/harmonic_field.hpp"
#include "cometnav/odcore/propagator.hpp"

#include "kernels/comet_motion.hpp"

namespace cometnav::inline odcore {

int harmonic_degree(const Dynamics& dynamics);
void take_attitude(const BodyRotation& rotation, const Epoch& time, DynamicState& state);
void take_comet_orbit(const Trajectory& sun, const Epoch& time, DynamicState& state);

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

class ForceModel {
 public:
  ForceModel(const Dynamics& dynamics, std::span<const Eigen::Index> varied);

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

  void add_gravity(const Situation& now, ForcePartials* partials);
  void add_tides(const Situation& now, ForcePartials* partials);
  void add_solar_pressure(const Situation& now, ForcePartials* partials);
  void add_drag(const Situation& now, ForcePartials* partials);
  void add_orbit_acceleration(const Situation& now, ForcePartials* partials);
  void add_outgassing(const DynamicState& state, bool with_partials);
  void evaluate_spin(const DynamicState& state, bool with_partials);
  void evaluate_comet(const Epoch& time, const DynamicState& state, bool with_partials);

  const Dynamics& dynamics_;
  Eigen::VectorXd coefficients_;
  Eigen::VectorXd harmonics_;
  HarmonicField unit_field_;  // of unit GM
  Eigen::Matrix3Xd by_harmonic_;
  RigidBody body_;
  bool varies_harmonics_ = false;
  bool varies_outgassing_ = false;
  std::vector<Epoch> breaks_;

  // Of the piece.
  Eigen::Vector3d body_torque_;
  Eigen::Vector3d inertial_torque_;
  Eigen::Vector3d outgassing_;
  std::optional<std::size_t> series_sample_;
  std::vector<Ends> third_bodies_;
  std::vector<Ends> perturbers_;
};

}  // namespace cometnav::inline odcore
