// A body's surroundings, made cheap for the millions of hops that a Monte Carlo run flies. Gravity
// is interpolated in a grid, whose nodes are computed as they are first needed. The motion is in
// the body frame, under a steady spin and no other force. docs/reference/bounces.md has its errors.
#pragma once

#include <memory>
#include <span>

#include "cometnav/lander/flight.hpp"

namespace cometnav {

/// Where a hop ends, in the body frame and with its velocity over the ground.
struct HopEnd {
  double duration_s = 0;
  Eigen::Vector3d position_m = Eigen::Vector3d::Zero();
  Eigen::Vector3d velocity_m_s = Eigen::Vector3d::Zero();
  std::uint32_t face = RayHit::no_face;  ///< None if it is still in flight.

  bool lands() const { return face != RayHit::no_face; }
};

/// Copies share their grid. Safe across threads; results do not depend on the order of calls.
class NearField {
 public:
  /// The spin is that at `time`.
  NearField(const FlightModel& model, const Epoch& time);

  const RayCaster& surface() const;
  const Eigen::Vector3d& spin_rad_s() const { return spin_rad_s_; }
  double gm_m3_s2() const;
  /// Of a sphere about the origin that holds the body.
  double radius_m() const;
  /// In which an orbit at that radius turns a radian.
  double time_scale_s() const;

  struct Sample {
    Eigen::Vector3d acceleration_m_s2;  ///< Gravity and the centrifugal term.
    double clearance_m = 0;             ///< The ground is no nearer than this.
  };
  Sample at(const Eigen::Vector3d& position_m) const;

  /// One step of second order, by Boris's scheme for the Coriolis term. Gives what it found half
  /// way.
  Sample advance(Eigen::Vector3d& position_m, Eigen::Vector3d& velocity_m_s, double step_s) const;

  /// From on or above the ground to the next contact, or to an escape. `path_m` takes the position
  /// at each of `times_s`, which rise; past the end, it is the end's.
  HopEnd hop(const Eigen::Vector3d& from_m, const Eigen::Vector3d& velocity_m_s, double longest_s,
             std::span<const double> times_s = {}, std::span<Eigen::Vector3d> path_m = {}) const;

  /// Whether it is clear of the body and leaving it, with the energy never to return.
  bool escapes(const Eigen::Vector3d& position_m, const Eigen::Vector3d& velocity_m_s) const;

  /// With time running backwards: a hop of this field, at the opposite velocity, retraces one of
  /// ours.
  NearField reversed() const;

 private:
  class Grid;
  std::shared_ptr<const Grid> grid_;
  Eigen::Vector3d spin_rad_s_;
};

}  // namespace cometnav
