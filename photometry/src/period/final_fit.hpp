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

/// Each block that is long enough, fitted alone; none if there is only one.
std::vector<BlockPeriod> fit_blocks(const ReducedCurve& curve, const FinalFit& whole);

}  // namespace cometnav::period
