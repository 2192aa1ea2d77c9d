// Carries the spacecraft, and the comet's attitude and orbit where the model integrates them,
// through a stretch of time with no manoeuvre and constant coefficients. With them it integrates
// the variational equations (Godard et al. 2015, eq. 2) from analytic partials. Part of
// cometnav::odcore_kernels: only the constructor allocates. It throws nothing itself, but the
// model's own Trajectory and BodyRotation may, outside their coverage.
#pragma once

#include <memory>
#include <span>

#include <Eigen/Core>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/odcore/dynamics.hpp"

namespace cometnav {

/// Where each vector starts in a small change of a DynamicState.
namespace state_index {
inline constexpr Eigen::Index position = 0;
inline constexpr Eigen::Index velocity = 3;
inline constexpr Eigen::Index attitude = 6;  ///< A turn of the body about its own axes.
inline constexpr Eigen::Index spin = 9;
inline constexpr Eigen::Index comet_position = 12;
inline constexpr Eigen::Index comet_velocity = 15;
inline constexpr Eigen::Index size = 18;
}  // namespace state_index

using StateChange = Eigen::Matrix<double, state_index::size, 1>;
using StatePartials = Eigen::Matrix<double, state_index::size, Eigen::Dynamic>;

struct DynamicState {
  Eigen::Vector3d position_m = Eigen::Vector3d::Zero();  ///< J2000, from the comet.
  Eigen::Vector3d velocity_m_s = Eigen::Vector3d::Zero();
  Eigen::Matrix3d body_from_j2000 = Eigen::Matrix3d::Identity();
  Eigen::Vector3d spin_rad_s = Eigen::Vector3d::Zero();        ///< In the body frame.
  Eigen::Vector3d comet_position_m = Eigen::Vector3d::Zero();  ///< J2000, from the Sun.
  Eigen::Vector3d comet_velocity_m_s = Eigen::Vector3d::Zero();
};

/// The attitude changes on its manifold: j2000_from_body becomes j2000_from_body exp([turn]x).
DynamicState operator+(const DynamicState& state, const StateChange& change);
/// The change that takes `from` to `to`.
StateChange operator-(const DynamicState& to, const DynamicState& from);

/// Where each of a model's adjustable numbers is in a vector of coefficients.
namespace coefficient_index {
inline constexpr Eigen::Index gm = 0;
/// Three factors of the solar pressure: its scale (nominally 1), then shares of its size added
/// along two axes across the Sun line (nominally 0).
inline constexpr Eigen::Index srp_scale = 1;
inline constexpr Eigen::Index drag_scale = 4;
inline constexpr Eigen::Index acceleration = 5;  ///< Radial, transverse, normal.
inline constexpr Eigen::Index inertia = 8;       ///< Per unit mass: xx, yy, zz, xy, xz, yz.
inline constexpr Eigen::Index body_torque = 14;  ///< Per unit mass.
inline constexpr Eigen::Index inertial_torque = 17;
inline constexpr Eigen::Index outgassing = 20;  ///< A1, A2, A3.
inline constexpr Eigen::Index outgassing_delay = 23;
inline constexpr Eigen::Index first_harmonic = 24;

/// From degree 1. There is no sine term of order 0.
constexpr Eigen::Index harmonic(int degree, int order, bool sine) {
  return first_harmonic + degree * degree - 1 + (order == 0 ? 0 : 2 * order - (sine ? 0 : 1));
}
}  // namespace coefficient_index

/// The model's own values, up to the highest degree among its harmonic terms, and then those of
/// each of its `forces`.
Eigen::VectorXd nominal_coefficients(const Dynamics& dynamics);
/// Where the coefficients of Dynamics::forces start.
Eigen::Index first_added_coefficient(const Dynamics& dynamics);

/// Sets the attitude and the comet's orbit to the model's `rotation` and `sun`, where it has them.
void take_comet_from_tables(const Dynamics& dynamics, const Epoch& time, DynamicState& state);

class Propagator {
 public:
  /// `varied` lists the coefficients whose partials are wanted. `dynamics` must outlive this.
  Propagator(const Dynamics& dynamics, std::span<const Eigen::Index> varied);
  Propagator(Propagator&&) noexcept;
  Propagator& operator=(Propagator&&) noexcept;
  ~Propagator();

  /// Begins a stretch, forwards or backwards. Its steps depend neither on the times asked for later
  /// nor on `with_partials`.
  void start(const Epoch& time, const Epoch& end, const DynamicState& state,
             const Eigen::VectorXd& coefficients, bool with_partials);

  /// Moves on to a time between the last one and the stretch's end. False if the motion cannot be
  /// followed, as through the centre.
  [[nodiscard]] bool advance_to(const Epoch& time);

  /// What the model does not integrate comes from its tables.
  const DynamicState& state() const;
  /// Of the state: by the stretch's first state, then by each varied coefficient. The rows and
  /// columns of what is not integrated are zero.
  const StatePartials& partials() const;
  /// The state's change in a second; zero for what is not integrated.
  StateChange rate();

 private:
  class Workspace;
  std::unique_ptr<Workspace> workspace_;
};

}  // namespace cometnav
