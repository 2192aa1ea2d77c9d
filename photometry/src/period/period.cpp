#include "cometnav/photometry/period.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"

#include "period/apparitions.hpp"
#include "period/placeholders.hpp"
#include "period/shape.hpp"

namespace cometnav {

void PeriodOptions::validate() const {
  const auto require = [](bool holds, std::string_view what) {
    if (!holds) throw InputError(fmt::format("the period's options need {}", what));
  };
  require(shortest_period_s.value_or(1) > 0 && longest_period_s.value_or(1) > 0,
          "periods above zero");
  require(max_harmonics >= 1 && max_harmonics <= 40, "1 to 40 harmonics");
  require(expected_maxima >= 1 && expected_maxima <= std::min(4, max_harmonics),
          "1 to 4 maxima a turn, and no more than there are harmonics");
  require(clip_sigmas >= 2, "a clipping limit of 2 sigmas or more");
  require(false_alarm_limit > 0 && false_alarm_limit <= 1, "a false-alarm limit from 0 to 1");
  require(slope_g >= -0.5 && slope_g <= 1, "a slope G from -0.5 to 1");
  require(!pole || std::isnormal(pole->norm()), "a pole that has a direction");
  require(apparition.value_or(0) >= 0, "an apparition of 0 or more");
}

double PeriodSummary::shape(double phase_turns) const {
  return period::shape_at(coefficients, 2 * std::numbers::pi * phase_turns);
}

PeriodSummary find_period(const LightCurve& curve, const PeriodOptions& options) {
  options.validate();
  period::Samples samples = period::samples_in_order(curve);
  std::vector<std::string> notes;
  const std::size_t placeholders = period::remove_placeholders(curve, samples, notes);
  PeriodSummary summary = period::period_from_apparitions(curve, samples, options);
  summary.placeholders = placeholders;
  summary.notes.insert(summary.notes.begin(), notes.begin(), notes.end());
  return summary;
}

}  // namespace cometnav
