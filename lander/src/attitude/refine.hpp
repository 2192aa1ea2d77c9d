// From a rough attitude to the nearest good one: explain each reading, fit, and repeat ever less
// blurred.
#pragma once

#include "attitude/readings.hpp"

namespace cometnav {
inline namespace lander {

struct RefinedAttitude {
  AttitudeState state;
  double cost = 0;
  /// Of the turn (3) and the spin rate, from the stated sigmas.
  Eigen::Matrix4d covariance = Eigen::Matrix4d::Zero();
};

/// The cost of what is known beforehand: the spin axis.
double axis_prior_cost(const AttitudeScenario& scenario, const AttitudeState& state, double blur);

RefinedAttitude refine_attitude(const AttitudeReadings& readings, const AttitudeState& start);

}  // namespace lander
}  // namespace cometnav
