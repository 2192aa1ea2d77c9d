// What the tables, the summaries and the reports of the planning jobs share.
#pragma once

#include <cmath>
#include <string_view>

#include <Eigen/Geometry>

#include "cometnav/odcore/covariance_analysis.hpp"
#include "cometnav/odcore/targeting.hpp"

namespace cometnav::jobs {

/// These two are the root of a trace.
inline double position_sigma_m(const OrbitPoint::Covariance& covariance) {
  return std::sqrt(covariance.topLeftCorner<3, 3>().trace());
}
inline double velocity_sigma_m_s(const OrbitPoint::Covariance& covariance) {
  return std::sqrt(covariance.bottomRightCorner<3, 3>().trace());
}

/// Radial, transverse and normal. `first` is 0 for the position and 3 for the velocity.
Eigen::Vector3d orbit_axis_sigmas(const OrbitPoint& point, const OrbitPoint::Covariance& covariance,
                                  int first);

/// The median, over the points that are not predicted, of the position's sigma.
double typical_position_sigma_m(const OrbitSolution& solution);

/// The last point that is not predicted, or the first if all are.
const OrbitPoint& last_fitted_point(const OrbitSolution& solution);

inline std::string_view unit_of(const Goal& goal) {
  return goal.kind == Goal::Kind::velocity ? "m/s" : "m";
}

}  // namespace cometnav::jobs
