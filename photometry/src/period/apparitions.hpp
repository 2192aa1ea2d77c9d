// Which samples give the period: one apparition's, or all of them.
#pragma once

#include "period/points.hpp"

namespace cometnav::period {

PeriodSummary period_from_apparitions(const LightCurve& curve, const Samples& samples,
                                      const PeriodOptions& options);

}  // namespace cometnav::period
