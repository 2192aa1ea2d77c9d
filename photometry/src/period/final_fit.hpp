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

/// `rough` is a fit of `rough_model`, and `rejected` the first guess at the outliers.
FinalFit fit_and_clean(const Points& samples, std::vector<bool> rejected,
                       const CurveModel& rough_model, const Fit& rough,
                       const PeriodOptions& options);

/// Lets the harmonics change with the phase angle, if that pays. Shadows that shorten as the angle
/// falls move the curve's features, which a fixed shape takes for a different period.
void follow_lighting(FinalFit& result, int most_harmonics);

/// Each block that is long enough, fitted alone; none if there is only one.
std::vector<BlockPeriod> fit_blocks(const ReducedCurve& curve, const FinalFit& whole);

}  // namespace cometnav::period
