// The paper's fit to all the samples at the chosen period: fit, clean, and fit again.
#pragma once

#include <optional>
#include <vector>

#include "period/fit.hpp"

namespace cometnav::period {

struct FinalFit {
  CurveModel model;  ///< On normal points, where the samples are dense.
  Fit fit;
  std::vector<bool> rejected;  ///< For each sample.
};

/// `rough` is the search's fit, with the first guess at the outliers.
FinalFit fit_and_clean(const Points& samples, FinalFit rough, const ModelSettings& settings,
                       const PeriodOptions& options);

/// Of any samples. They are large and finite where the model has no flux.
std::vector<double> sample_residuals(const Points& samples, const CurveModel& model,
                                     const Fit& fit);

/// Lets the harmonics change with the phase angle, if that pays. Shadows that shorten as the angle
/// falls move the curve's features, which a fixed shape takes for a different period.
void follow_lighting(FinalFit& result, int most_harmonics);

/// Each block that is long enough, fitted alone; none if there is only one.
std::vector<BlockPeriod> fit_blocks(const ReducedCurve& curve, const FinalFit& whole);

}  // namespace cometnav::period
