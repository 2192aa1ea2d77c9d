#pragma once

#include <cmath>

#include "cometnav/odcore/gravity_field.hpp"

namespace cometnav::test {

/// The greater relative error, of the potential or the acceleration; infinite for a NaN.
inline double gravity_error(const Gravity& found, const Gravity& truth) {
  const double of_potential = std::abs(found.potential_m2_s2 / truth.potential_m2_s2 - 1);
  const double of_acceleration =
      (found.acceleration_m_s2 - truth.acceleration_m_s2).norm() / truth.acceleration_m_s2.norm();
  if (std::isnan(of_potential + of_acceleration)) return INFINITY;
  return std::fmax(of_potential, of_acceleration);
}

/// The greater relative miss of the acceleration and the gradient from central differences.
inline double derivative_error(const GravityField& field, const Eigen::Vector3d& point_m,
                               double step_m) {
  Eigen::Matrix3d gradient;
  Gravity differenced = field.at(point_m, gradient);
  Eigen::Matrix3d miss = gradient;
  for (int axis = 0; axis < 3; ++axis) {
    const Gravity ahead = field.at(point_m + step_m * Eigen::Vector3d::Unit(axis));
    const Gravity behind = field.at(point_m - step_m * Eigen::Vector3d::Unit(axis));
    differenced.acceleration_m_s2[axis] =
        (ahead.potential_m2_s2 - behind.potential_m2_s2) / (2 * step_m);
    miss.col(axis) -= (ahead.acceleration_m_s2 - behind.acceleration_m_s2) / (2 * step_m);
  }
  if (!miss.allFinite()) return INFINITY;
  return std::fmax(gravity_error(differenced, field.at(point_m)), miss.norm() / gradient.norm());
}

}  // namespace cometnav::test
