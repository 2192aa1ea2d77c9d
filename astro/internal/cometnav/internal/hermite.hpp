// Inline, so kernels may use it without linking astro.
#pragma once

#include "cometnav/astro/ephemeris.hpp"

namespace cometnav::internal {

/// On the cubic that meets both states.
inline Trajectory::State hermite_state(const TimedState& a, const TimedState& b,
                                       const Epoch& time) {
  const double span_s = b.time - a.time;
  if (span_s == 0) return a.state;
  const double u = (time - a.time) / span_s;
  const Eigen::Vector3d mean = (b.state.position_m - a.state.position_m) / span_s;
  const Eigen::Vector3d& start = a.state.velocity_m_s;
  const Eigen::Vector3d square = 3 * mean - 2 * start - b.state.velocity_m_s;
  const Eigen::Vector3d cube = start + b.state.velocity_m_s - 2 * mean;
  return {a.state.position_m + span_s * u * (start + u * (square + u * cube)),
          start + u * (2 * square + 3 * u * cube)};
}

}  // namespace cometnav::internal
