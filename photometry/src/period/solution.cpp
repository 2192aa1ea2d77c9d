#include "period/solution.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "cometnav/astro/error.hpp"

#include "period/aliases.hpp"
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
std::optional<FinalFit> search_and_fit(const ReducedCurve& curve, const std::vector<bool>& rejected,
                                       std::optional<double> jump_s, const PeriodOptions& options,
                                       PeriodSummary& summary) {
  const Points kept = condense(curve.points, 0, rejected);
  if (!is_searchable(kept, summary)) return std::nullopt;
  const std::optional<Search> found = search(kept, curve.raw_flux, options);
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
  ModelSettings settings = found->model.settings();
  if (jump_s) settings.phase_term = {PhaseTerm::Kind::jump, *jump_s};
  return fit_and_clean(curve.points, {found->model, ranking.chosen, rejected}, settings, options);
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

void note_what_is_left_out(const PeriodOptions& options, PeriodSummary& summary) {
  const auto rejected = std::ranges::count_if(summary.folded, &FoldedSample::rejected);
  if (rejected >= 5 && 20 * rejected > std::ssize(summary.folded)) {
    summary.notes.push_back(fmt::format("{} of the {} samples are rejected as outliers", rejected,
                                        summary.folded.size()));
  }
  if (summary.power.empty() || options.shortest_period_s) return;
  const double shortest_h = 1 / (3600 * summary.grid.frequency_hz(summary.grid.size() - 1));
  if (shortest_h > 1.01)
    summary.notes.push_back(
        fmt::format("the data are too long to search periods under {:.3g} h", shortest_h));
}

}  // namespace

Solution solve(ReducedCurve curve, const PeriodOptions& options, std::optional<double> jump_s) {
  constexpr std::size_t few_samples = 1000;
  PeriodSummary summary;
  const std::vector<bool> spikes = find_spikes(curve.points, options.clip_sigmas);
  auto result = search_and_fit(curve, spikes, jump_s, options, summary);
  // Among few samples, one outlier that only the fit shows can have swayed the ranking.
  if (result && curve.points.size() < few_samples && result->rejected != spikes)
    result = search_and_fit(curve, result->rejected, jump_s, options, summary);
  if (result) {
    follow_lighting(*result, options.max_harmonics);
    summarise(curve, *result, summary);
  }
  if (summary.status != PeriodStatus::found) summary.aliases.clear();
  note_what_is_left_out(options, summary);
  return {std::move(curve), std::move(summary), std::move(result)};
}

Points residual_points(const Solution& solution) {
  Points points = solution.curve.points;
  const std::vector<double> residuals =
      sample_residuals(points, solution.result->model, solution.result->fit);
  for (std::size_t i = 0; i < points.size(); ++i) points[i].log_flux = residuals[i];
  return points;
}

}  // namespace cometnav::period
