// The comet's own gravity as a force model: its point mass or field, and its harmonics.
#pragma once

#include <span>

#include "cometnav/odcore/harmonic_field.hpp"
#include "cometnav/odcore/propagator.hpp"

namespace cometnav {
inline namespace odcore {

int harmonic_degree(const Dynamics& dynamics);

/// It reads the coefficients at their coefficient_index, and so is given all the built-in ones. It
/// holds a workspace, and serves one propagator.
class BodyGravity final : public ForceModel {
 public:
  BodyGravity(const Dynamics& dynamics, std::span<const Eigen::Index> varied);

  /// The series is prepared here, and not at each evaluation.
  void set_harmonics(const Eigen::VectorXd& coefficients);
  Eigen::Vector3d acceleration(const Input& at, Partials* partials) const override;

 private:
  void set_harmonic_partials(const Eigen::Matrix3d& to_acceleration, Partials& partials) const;

  const Dynamics& dynamics_;
  Eigen::VectorXd harmonics_;
  HarmonicField unit_field_;  // of unit GM
  mutable Eigen::Matrix3Xd by_harmonic_;
  bool varies_harmonics_;
};

}  // namespace odcore
}  // namespace cometnav
