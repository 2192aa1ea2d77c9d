// What can hide a period or make it wrong. Each is proposed, taken out, and kept if the curve then
// fits much better.
#pragma once

#include "period/solution.hpp"

namespace cometnav::period {

Solution allow_for_outbursts(Solution plain, const PeriodOptions& options);

/// Says so if one steady period does not fit. With `seek_cause`, looks for a second period, a jump
/// of the clock and a drift of the period.
Solution test_one_period(Solution plain, const PeriodOptions& options, bool seek_cause);

}  // namespace cometnav::period
