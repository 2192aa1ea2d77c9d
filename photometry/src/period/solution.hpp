// One pass from a reduced curve to its period: search, rank, fit and summarise.
#pragma once

#include <optional>

#include "period/final_fit.hpp"

namespace cometnav::period {

struct Solution {
  ReducedCurve curve;
  PeriodSummary summary;  ///< Its notes are those of this pass alone.
  std::optional<FinalFit> result;

  bool found() const { return summary.status == PeriodStatus::found; }
};

/// The phase may step at `jump_s`, by an amount that the final fit finds.
Solution solve(ReducedCurve curve, const PeriodOptions& options,
               std::optional<double> jump_s = std::nullopt);

/// The samples of a solution that was found, with their residuals in place of their fluxes.
Points residual_points(const Solution& solution);

}  // namespace cometnav::period
