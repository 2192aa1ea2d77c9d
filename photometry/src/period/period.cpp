#include "cometnav/photometry/period.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/core.h>
#include <tbb/parallel_for.h>

#include "cometnav/astro/error.hpp"

#include "period/aliases.hpp"
#include "period/final_fit.hpp"
#include "period/outliers.hpp"
#include "period/shape.hpp"

namespace cometnav::period {
namespace {

void give_up(PeriodSummary& summary, PeriodStatus status, const std::string& why) {
  summary.status = status;
  summary.reason = "no period: " + why;
}

bool is_searchable(const Points& points, PeriodSummary& summary) {
  constexpr std::size_t most_scales = 500;
  const std::size_t scales = series_of(points, Baseline::level).size();
  if (scales > most_scales) {
    throw InputError(
        fmt::format("found {} curves, bands and blocks, expected at most {}", scales, most_scales));
  }
  if (points.size() >= fewest_points + scales && time_span(points).length_s() > 0) return true;
  give_up(summary, PeriodStatus::too_few_samples,
          fmt::format("there are {} samples, and a search needs {} at different times",
                      points.size(), fewest_points + scales));
  return false;
}

// Searches the samples that are not rejected, and fits them all at the period it chooses.
std::optional<FinalFit> search_and_fit(const Points& samples, const std::vector<bool>& rejected,
                                       bool raw_flux, const PeriodOptions& options,
                                       PeriodSummary& summary) {
  const Points kept = condense(samples, 0, rejected);
  if (!is_searchable(kept, summary)) return std::nullopt;
  const std::optional<Search> found = search(kept, raw_flux, options);
  if (!found) {
    give_up(summary, PeriodStatus::constant,
            "the brightness is constant, but for its scales and distance");
    return std::nullopt;
  }
  summary.grid = found->grid;
  summary.power = found->power;
  summary.baseline = found->model.settings().baseline;
  const Ranking ranking = rank_aliases(*found, options);
  summary.false_alarm_probability =
      ranking.aliases.empty() ? 1 : false_alarm_probability(*found, ranking.best);
  if (ranking.aliases.empty() || summary.false_alarm_probability > options.false_alarm_limit) {
    give_up(
        summary, PeriodStatus::not_significant,
        fmt::format(
            "noise alone would fit as well with a probability of {:.2g}, above the limit of {:g}",
            summary.false_alarm_probability, options.false_alarm_limit));
    return std::nullopt;
  }
  summary.aliases = ranking.aliases;
  return fit_and_clean(samples, rejected, found->model, ranking.chosen, options);
}

void fold(const Points& samples, const FinalFit& result, PeriodSummary& summary) {
  std::vector<FoldedSample>& folded = summary.folded;
  folded.resize(samples.size());
  tbb::parallel_for(std::size_t{0}, samples.size(), [&](std::size_t i) {
    folded[i] = {.sample = samples[i].sample, .rejected = true};
    if (!result.model.covers(samples[i])) return;  // all of its curve was rejected
    const auto [mean, offset, angle_rad, change] = result.model.parts(samples[i], result.fit.x);
    const double turns = angle_rad / (2 * std::numbers::pi);
    folded[i] = {samples[i].sample, result.rejected[i], turns - std::floor(turns),
                 (std::exp(samples[i].log_flux) - offset) / mean - change,
                 shape_at(summary.coefficients, angle_rad)};
  });
  double squares = 0;
  double kept = 0;
  for (const FoldedSample& sample : folded) {
    if (sample.rejected) continue;
    squares += std::pow(sample.relative_flux / sample.fit - 1, 2);
    ++kept;
  }
  summary.residual_rms = std::sqrt(squares / kept);
  if (!std::ranges::is_sorted(folded, {}, &FoldedSample::sample))
    std::ranges::sort(folded, {}, &FoldedSample::sample);
}

void summarise(const ReducedCurve& curve, const FinalFit& result, PeriodSummary& summary) {
  constexpr double fewest_turns = 0.75;
  const auto sigma = frequency_sigma(result.model, result.fit);
  if (!sigma || result.fit.frequency_hz <= 0) {
    return give_up(summary, PeriodStatus::no_fit, "the samples do not determine the fit");
  }
  const double period_s = 1 / result.fit.frequency_hz;
  const double turns = time_span(curve.points).length_s() / period_s;
  if (turns < fewest_turns) {
    return give_up(
        summary, PeriodStatus::too_short,
        fmt::format("the brightness varies, but the data cover only {:.2f} of a turn of {:.3g} h",
                    turns, period_s / 3600));
  }
  if (turns < 1.5) summary.notes.push_back(fmt::format("the data cover only {:.2f} turns", turns));

  summary.status = PeriodStatus::found;
  summary.synodic_period_s = summary.aliases.front().period_s = period_s;
  if (curve.longitude_rate_hz)
    summary.sidereal_period_s = 1 / (1 / period_s + *curve.longitude_rate_hz);
  if (curve.bisector_rate_hz)
    summary.sidereal_within_s = *curve.bisector_rate_hz * period_s * period_s;
  summary.noise_sigma_s = sigma->noise_hz * period_s * period_s;
  summary.shape_sigma_s = sigma->shape_hz * period_s * period_s;
  summary.sigma_s = std::hypot(summary.noise_sigma_s, summary.shape_sigma_s);
  summary.tie = std::ranges::any_of(summary.aliases, &PeriodAlias::tied);
  const auto coefficients = result.model.coefficients(result.fit.x);
  summary.coefficients.assign(coefficients.begin(), coefficients.end());
  summary.maxima = summary.aliases.front().maxima;
  summary.amplitude_mag = amplitude_mag(coefficients);
  summary.follows_phase_angle = result.model.settings().lit_harmonics > 0;
  summary.blocks = fit_blocks(curve, result);
  fold(curve.points, result, summary);
}

}  // namespace
}  // namespace cometnav::period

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
  constexpr std::size_t few_samples = 1000;
  options.validate();
  PeriodSummary summary;
  const period::ReducedCurve reduced = period::reduce(curve, options, summary.notes);
  const period::Points& samples = reduced.points;
  const std::vector<bool> spikes = period::find_spikes(samples, options.clip_sigmas);
  auto result = period::search_and_fit(samples, spikes, curve.raw_flux, options, summary);
  // Among few samples, one outlier that only the fit shows can have swayed the ranking.
  if (result && samples.size() < few_samples && result->rejected != spikes) {
    result = period::search_and_fit(samples, result->rejected, curve.raw_flux, options, summary);
  }
  if (result) {
    period::follow_lighting(*result, options.max_harmonics);
    period::summarise(reduced, *result, summary);
  }
  if (summary.status != PeriodStatus::found) summary.aliases.clear();
  return summary;
}

}  // namespace cometnav
