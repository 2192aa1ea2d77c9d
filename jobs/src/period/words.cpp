#include <algorithm>
#include <cctype>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/internal/period_figures.hpp"
#include "cometnav/jobs/period.hpp"
#include "cometnav/photometry/period.hpp"

namespace cometnav::jobs {
namespace {

const char* baseline_name(Baseline baseline) {
  if (baseline == Baseline::distance_law) return "a fitted distance law";
  return baseline == Baseline::nightly ? "a scale for each night"
                                       : "a scale for each curve and band";
}

}  // namespace

std::vector<std::string> PeriodResult::notes() const {
  std::vector<std::string> all = curve.notes;
  all.insert(all.end(), summary.notes.begin(), summary.notes.end());
  return all;
}

std::size_t PeriodResult::rejected() const {
  return std::ranges::count_if(summary.folded, &FoldedSample::rejected);
}

std::string PeriodResult::time_text(double time_s) const {
  constexpr double longest_s = 1e10;  // a fitted time can be far outside the calendar
  if (!curve.origin || std::abs(time_s) > longest_s) return fmt::format("{:.0f} s", time_s);
  return (*curve.origin + time_s).iso(TimeScale::utc, 0);
}

std::string PeriodResult::corrections() const {
  std::string text;
  if (!curve.range_m.empty() && !options.light_time_corrected) text += "the light time, ";
  if (!options.fluxes_reduced) {
    if (!curve.range_m.empty()) text += "the range, ";
    if (!curve.sun_distance_m.empty()) text += "the Sun's distance, ";
    if (!curve.phase_rad.empty())
      text += fmt::format("the phase angle (G = {:g}), ", options.slope_g);
  }
  if (summary.follows_phase_angle) text += "the shape's change with the phase angle, ";
  if (!summary.outbursts.empty())
    text += summary.outbursts.size() > 1 ? "the outbursts, " : "the outburst, ";
  if (summary.second_period) text += "the second period, ";
  if (summary.clock_jump) text += "the jump of the clock, ";
  return text + baseline_name(summary.baseline);
}

std::string PeriodResult::misfit_text() const {
  std::string text = summary.misfit + ".";
  text[0] = static_cast<char>(std::toupper(text[0]));
  return text;
}

std::string PeriodResult::tie_text() const {
  const auto rival = std::ranges::find_if(summary.aliases, &PeriodAlias::tied);
  const bool by_maxima =
      summary.maxima == options.expected_maxima && rival->maxima != summary.maxima;
  return fmt::format(
      "Tie: {:.5f} h ({}) fits as well; {}.", in_hours(rival->period_s), rival->relation,
      by_maxima ? fmt::format("the period with {} maxima a turn is given", summary.maxima)
                : "the slightly better fit is given");
}

std::string period_text(double period_s, double sigma_s) {
  const int decimals =
      static_cast<int>(std::clamp(1 - std::floor(std::log10(in_hours(sigma_s))), 0.0, 9.0));
  return fmt::format("{:.{}f} \u00B1 {:.{}f} h", in_hours(period_s), decimals, in_hours(sigma_s),
                     decimals);
}

}  // namespace cometnav::jobs
