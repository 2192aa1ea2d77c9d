#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"

#include "period/disturbances.hpp"
#include "period/outbursts.hpp"

namespace cometnav::period {
namespace {

constexpr double clear_outburst_sigmas = 5;
constexpr double possible_outburst_sigmas = 2.5;

// The fits weigh and reject differently, so they are compared on all samples alike.
double median_residual(const Solution& solution) {
  std::vector<double> sizes;
  for (const Point& point : residual_points(solution)) sizes.push_back(std::abs(point.log_flux));
  return median_of(std::move(sizes));
}

Solution without_outbursts(const Solution& plain, const OutburstSearch& found, double rotation_rms,
                           const PeriodOptions& options) {
  ReducedCurve curve = plain.curve;
  remove_outbursts(curve.points, found.outbursts, rotation_rms);
  return solve(std::move(curve), options);
}

void describe_outbursts(const OutburstSearch& found, Solution& solution) {
  for (const OutburstProfile& profile : found.outbursts) {
    const Outburst& outburst = solution.curve.outbursts.emplace_back(
        Outburst{solution.curve.middle_s + profile.peak_s,
                 2.5 * std::numbers::log10e * profile.amplitude, profile.fading_s()});
    solution.curve.notes.push_back(
        fmt::format("an outburst, or a change of zero point, adds {:.2f} mag at {} and fades in "
                    "about {:.3g} h; "
                    "it is taken out, and its samples weigh less",
                    outburst.amplitude_mag, solution.curve.time_text(profile.peak_s),
                    outburst.fading_s / hour_s));
  }
}

// With the rotation known, the outbursts are measured without it.
OutburstSearch outbursts_beside_rotation(const Solution& solution, const OutburstSearch& removed) {
  Points points = residual_points(solution);
  for (Point& point : points) {
    for (const OutburstProfile& outburst : removed.outbursts)
      point.log_flux += outburst.excess_at(point.time_s);
  }
  OutburstSearch found = find_outbursts(points, clear_outburst_sigmas);
  // What lasts a part of a turn, and is no larger than the rotation, is a feature that fits badly.
  std::erase_if(found.outbursts, [&](const OutburstProfile& outburst) {
    return outburst.fading_s() < solution.summary.synodic_period_s / 2 &&
           outburst.amplitude < 2 * solution.summary.amplitude_mag;
  });
  return found;
}

}  // namespace

Solution allow_for_outbursts(Solution plain, const PeriodOptions& options) {
  if (plain.summary.power.empty()) return plain;
  OutburstSearch found = find_outbursts(
      plain.curve.points, plain.found() ? clear_outburst_sigmas : possible_outburst_sigmas);
  const double rotation_rms = found.spread;
  if (found.outbursts.empty() && plain.found()) found = outbursts_beside_rotation(plain, {});
  if (found.outbursts.empty()) return plain;
  const bool clear = std::ranges::any_of(found.outbursts, [&](const OutburstProfile& outburst) {
    return outburst.amplitude >= clear_outburst_sigmas * found.spread;
  });

  Solution calm = without_outbursts(plain, found, rotation_rms, options);
  if (calm.found()) {
    const OutburstSearch refined = outbursts_beside_rotation(calm, found);
    if (refined.outbursts.empty() && !clear) return plain;
    // A scale for each night hides a part of each outburst from the residuals.
    if (!refined.outbursts.empty() && calm.summary.baseline != Baseline::nightly) {
      found = refined;
      calm = without_outbursts(plain, found, rotation_rms, options);
    }
  }
  if (plain.found()) {
    if (!calm.found()) return plain;
    const bool same = std::abs(calm.summary.period_s() - plain.summary.period_s()) <
                      3 * std::hypot(calm.summary.sigma_s, plain.summary.sigma_s);
    if (median_residual(calm) > (same ? 1.2 : 0.8) * median_residual(plain)) return plain;
  } else if (!calm.found() && !clear) {
    return plain;
  }
  describe_outbursts(found, calm);
  return calm;
}

}  // namespace cometnav::period
