// Models that compete with one steady period, each fitted to the same points with its own noise.
#pragma once

#include <optional>
#include <vector>

#include "period/fit.hpp"

namespace cometnav::period {

struct Rival {
  CurveModel model;
  Fit fit;
  /// The fit's, plus the price of what was searched for and of any second signal.
  double score = 0;
  double rms = 0;

  double second_hz = 0;
  std::vector<double> second_coefficients;  ///< Of a shape that multiplies the rotation's.
};

/// Measures the noise, refits, and scores.
Rival settled_rival(CurveModel model, const Fit& fit, double price = 0);

/// Each starts from a model of one steady period.
std::optional<Rival> with_clock_jump(const Rival& steady, const PeriodOptions& options);
Rival with_drifting_period(const Rival& steady);
/// None unless the residuals hold a significant period that is no harmonic of the first.
std::optional<Rival> with_second_period(const Rival& steady, const PeriodOptions& options);

/// Divides the fluxes by the rival's second signal.
void remove_second_period(Points& points, const Rival& rival);

/// The rms that is left if the curve's shape changes steadily, as it does with the aspect.
double rms_with_drifting_shape(const Rival& steady);

}  // namespace cometnav::period
