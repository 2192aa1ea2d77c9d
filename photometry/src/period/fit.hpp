#pragma once

#include "period/curve_model.hpp"

namespace cometnav::period {

struct Fit {
  CurveModel::Parameters x;
  double frequency_hz = 0;
  int harmonics = 0;
  /// -2 ln likelihood.
  double deviance = 0;
  /// The deviance plus the price of the parameters: lower is better, among fits to the same points.
  double score = 0;
};

/// Iterates from `start`, with as many harmonics as that has.
Fit fit_from(const CurveModel& model, CurveModel::Parameters start, int max_iterations = 25);
/// The baseline alone, with the offsets at zero: with no harmonics, nothing tells them from it.
Fit fit_baseline(const CurveModel& model);
/// Refits with as many harmonics, from `fewest` to `most`, as pay for themselves.
Fit choose_harmonics(const CurveModel& model, const Fit& fit, int fewest, int most);
/// The best fit near a frequency, from a fit with no harmonics.
Fit fit_near(const CurveModel& model, const Fit& flat, double frequency_hz, int fewest, int most);
/// Measures the noise on a fit's residuals, gives it to the model, and refits.
Fit fit_with_own_noise(CurveModel& model, const Fit& fit);

/// The price of that many harmonics, and of the baseline, in a score.
double parameter_price(const CurveModel& model, int harmonics);
/// Weighted, as a share of the flux.
double residual_rms(const CurveModel& model, const Fit& fit);

struct FrequencySigma {
  double noise_hz = 0;
  double shape_hz = 0;
};

/// None if the points do not determine the frequency.
std::optional<FrequencySigma> frequency_sigma(const CurveModel& model, const Fit& fit);

}  // namespace cometnav::period
