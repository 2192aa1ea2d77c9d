// Residuals are seldom independent: the sky, the pointing and the curve's own shape all wander. The
// noise is taken as white plus a first-order Gauss-Markov process that starts anew in each series.
// A scalar Kalman filter turns such residuals into independent ones, and gives their likelihood.
#pragma once

#include <span>
#include <vector>

#include "period/points.hpp"

namespace cometnav::period {

/// No photometry is better than this share of the flux; it keeps perfect data from dividing by
/// zero.
inline constexpr double least_noise = 1e-5;

struct NoiseModel {
  double white_sigma = 1;  ///< Of a point whose `variance` is one.
  double red_sigma = 0;
  double correlation_s = 1;
};

/// One point's step of the filter, for a residual or a row of partials.
struct WhiteningStep {
  double memory = 0;
  double gain = 0;
  double scale = 1;

  template <typename Value>
  void apply(Value& value, Value& state) const {
    state *= memory;
    value -= state;
    state += gain * value;
    value *= scale;
  }
};

struct Whitening {
  std::vector<WhiteningStep> steps;
  double log_determinant = 0;  ///< Of the covariance.
};

Whitening whitening_for(PointSpan points, Baseline baseline, const NoiseModel& noise);

/// The likeliest model for the residuals of a fit.
NoiseModel estimate_noise(PointSpan points, Baseline baseline, std::span<const double> residuals);

}  // namespace cometnav::period
