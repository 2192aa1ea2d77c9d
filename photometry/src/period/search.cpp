#include "period/search.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "cometnav/astro/error.hpp"

#include "period/periodogram.hpp"

namespace cometnav::period {
namespace {

constexpr std::size_t ranking_points = 1500;

struct SearchPlan {
  FrequencyGrid grid;
  int harmonics = 4;
};

SearchPlan plan_search(PointSpan points, const PeriodOptions& options) {
  constexpr double steps_a_peak = 3;
  const double span_s = time_span(points).length_s();
  const double longest_s = options.longest_period_s.value_or(span_s);
  const double resolved_s = std::max(8 * typical_step_s(points), span_s / 1000);
  const double shortest_s = options.shortest_period_s.value_or(
      std::max(std::min({3600.0, resolved_s, longest_s / 8}), span_s / most_turns_searched));
  const double turns = span_s / shortest_s;
  if (turns > 1.001 * most_turns_searched || shortest_s >= longest_s) {
    throw InputError(
        fmt::format("cannot search periods from {:g} to {:g} h in data of {:g} h; expected "
                    "a shortest period below the longest, of 100,000 turns at most",
                    shortest_s / 3600, longest_s / 3600, span_s / 3600));
  }
  SearchPlan plan;
  plan.harmonics = std::min(options.max_harmonics, turns > 10'000 || points.size() < 30 ? 2 : 4);
  plan.grid.step_hz = 1 / (steps_a_peak * std::max(2, plan.harmonics) * span_s);
  plan.grid.first =
      static_cast<std::size_t>(std::max(1.0, std::floor(1 / (longest_s * plan.grid.step_hz))));
  plan.grid.last = static_cast<std::size_t>(std::ceil(1 / (shortest_s * plan.grid.step_hz)));
  return plan;
}

// The offset shows only as the brightness changes, here by a factor of two within a series.
bool offset_is_visible(PointSpan points) {
  return std::ranges::any_of(series_of(points, Baseline::level), [](PointSpan series) {
    const std::size_t part = series.size() / 4;
    double change = 0;
    for (std::size_t i = 0; i < part; ++i) {
      const Point& late = series[series.size() - 1 - i];
      change += late.log_flux + late.log_gain - series[i].log_flux - series[i].log_gain;
    }
    return part >= 50 && std::abs(change) > std::log(2.0) * static_cast<double>(part);
  });
}

std::vector<Baseline> baselines_for(PointSpan points) {
  constexpr std::size_t most_nights = 200;
  std::vector<Baseline> baselines{Baseline::level};
  const auto scales = series_of(points, Baseline::level);
  const std::size_t blocks = blocks_of(points).size();
  const double long_s = time_span(points).length_s() / static_cast<double>(4 * blocks);
  if (points.size() >= fewest_points + scales.size() + 2 * blocks &&
      std::ranges::any_of(scales,
                          [&](PointSpan one) { return time_span(one).length_s() > long_s; })) {
    baselines.push_back(Baseline::distance_law);
  }
  const std::size_t nights = series_of(points, Baseline::nightly).size();
  if (nights > scales.size() && nights <= most_nights &&
      points.size() >= fewest_points + 3 * nights) {
    baselines.push_back(Baseline::nightly);
  }
  return baselines;
}

PeriodogramInput periodogram_input(const Points& points, const CurveModel& model, const Fit& flat) {
  const auto count = std::ssize(points);
  PeriodogramInput input{Eigen::VectorXd(count), Eigen::VectorXd(count), Eigen::VectorXd(count)};
  for (Eigen::Index i = 0; i < count; ++i) {
    const double residual = model.covers(points[i]) ? model.residual(points[i], flat.x) : 0;
    input.time_s[i] = points[i].time_s;
    input.values[i] = std::isfinite(residual) ? residual : 0;
    input.weights[i] = 1 / points[i].variance;
  }
  const auto first_of = [&](PointSpan run) {
    return static_cast<std::size_t>(run.data() - points.data());
  };
  for (const PointSpan series : series_of(points, model.settings().baseline)) {
    input.nuisance.push_back({first_of(series), Eigen::VectorXd::Ones(std::ssize(series))});
  }
  if (model.settings().baseline != Baseline::distance_law) return input;
  for (const PointSpan block : blocks_of(points)) {
    const Eigen::VectorXd time_s =
        input.time_s.segment(first_of(block), block.size()).array() - time_span(block).middle_s();
    input.nuisance.push_back({first_of(block), time_s});
    input.nuisance.push_back({first_of(block), time_s.cwiseAbs2()});
  }
  return input;
}

// Each frequency is judged with the number of harmonics that suits it best.
std::vector<double> best_peaks_hz(const Eigen::MatrixXd& power, const FrequencyGrid& grid,
                                  double count) {
  constexpr std::size_t most_peaks = 16;
  std::vector<double> merit(grid.size(), -std::numeric_limits<double>::infinity());
  for (std::size_t j = 0; j < merit.size(); ++j) {
    for (Eigen::Index h = 0; h < power.rows(); ++h) {
      const double price =
          2 * static_cast<double>(h + 1) * std::log(count) + 2 * std::log(grid.frequency_hz(j));
      merit[j] = std::max(merit[j], -count * std::log(1.001 - power(h, j)) - price);
    }
  }
  std::vector<std::pair<double, double>> peaks;
  for (std::size_t j = 0; j < merit.size(); ++j) {
    const double before = merit[j == 0 ? j : j - 1];
    const double after = merit[std::min(j + 1, merit.size() - 1)];
    if (merit[j] < before || merit[j] < after) continue;
    const double bend = 2 * merit[j] - before - after;
    const double shift = bend > 0 ? (after - before) / (2 * bend) : 0;  // to the parabola's top
    peaks.emplace_back(merit[j] + bend * shift * shift / 2,
                       grid.frequency_hz(j) + shift * grid.step_hz);
  }
  std::ranges::sort(peaks, std::greater{});
  std::vector<double> peaks_hz(std::min(peaks.size(), most_peaks));
  for (std::size_t k = 0; k < peaks_hz.size(); ++k) peaks_hz[k] = peaks[k].second;
  return peaks_hz;
}

Search scan(const Points& points, Baseline baseline, const SearchPlan& plan) {
  const CurveModel trend(thin(points, 2 * ranking_points), {.baseline = baseline});
  const Fit flat = fit_baseline(trend);
  const Eigen::MatrixXd power =
      nested_periodograms(periodogram_input(points, trend, flat), plan.grid, plan.harmonics);
  const auto fullest = power.row(plan.harmonics - 1);
  const auto count = static_cast<double>(std::min(points.size(), ranking_points));
  return {trend,
          flat,
          plan.grid,
          {fullest.begin(), fullest.end()},
          best_peaks_hz(power, plan.grid, count)};
}

// Few enough points for many fits, yet close enough to follow the quickest of the best peaks.
Points points_for_ranking(const Points& points,
                          const std::vector<std::optional<Search>>& searches) {
  if (points.size() <= ranking_points) return points;
  double width_s = typical_step_s(points) * static_cast<double>(points.size()) / ranking_points;
  for (const auto& search : searches)
    width_s = std::min(width_s, 1 / (30 * search->peaks_hz.front()));
  return thin(condense(points, width_s), 2 * ranking_points);
}

// Gives the search its final model, and returns the best score of that, with a period or without.
double weigh(Search& search, const Points& points, bool offsets, const PeriodOptions& options) {
  constexpr std::size_t peaks_tried = 4;
  ModelSettings settings = search.model.settings();
  settings.signal_rms = residual_rms(search.model, search.flat) + least_noise;
  CurveModel aperiodic(points, settings);
  const Fit flat = fit_baseline(aperiodic);
  search.aperiodic_score = fit_with_own_noise(aperiodic, fit_with_own_noise(aperiodic, flat)).score;
  search.aperiodic_noise = aperiodic.noise();

  settings.offsets = offsets && settings.baseline != Baseline::nightly;
  search.model = CurveModel(points, settings);
  search.flat = flat;
  search.flat.x = search.model.with_zero_offsets(flat.x);
  std::vector<Fit> fits(std::min(peaks_tried, search.peaks_hz.size()));
  tbb::parallel_for(std::size_t{0}, fits.size(), [&](std::size_t k) {
    fits[k] = fit_near(search.model, search.flat, search.peaks_hz[k], 1, options.max_harmonics);
  });
  Fit best = fit_with_own_noise(search.model, std::ranges::min(fits, {}, &Fit::score));
  best = fit_with_own_noise(search.model,
                            choose_harmonics(search.model, best, 1, options.max_harmonics));
  const double price_of_looking = 2 * std::log(static_cast<double>(search.grid.size()));
  return std::min(search.aperiodic_score, best.score + price_of_looking);
}

// With red noise there are few independent values. The ratio then runs high if each fit has its own
// noise model, and low if both have that of no period, which has swallowed part of the signal.
double likelihood_ratio(const Search& search, const Fit& best) {
  const double each_own = search.aperiodic_score - parameter_price(search.model, 0) - best.deviance;
  if (search.aperiodic_noise.red_sigma == 0 || each_own <= 0) return each_own;
  CurveModel model = search.model;
  model.set_noise(search.aperiodic_noise);
  const double shared = fit_from(model, search.flat.x).deviance - fit_from(model, best.x).deviance;
  return std::sqrt(each_own * std::clamp(shared, 0.0, each_own));
}

}  // namespace

std::optional<Search> search(const Points& points, bool raw_flux, const PeriodOptions& options) {
  const SearchPlan plan = plan_search(points, options);
  const double finest_s = 1 / (16 * plan.grid.frequency_hz(plan.grid.size()));
  const Points fine = points.size() > 10 * ranking_points ? condense(points, finest_s) : points;
  const std::vector<Baseline> baselines = baselines_for(fine);
  std::vector<std::optional<Search>> searches(baselines.size());
  tbb::parallel_for(std::size_t{0}, searches.size(),
                    [&](std::size_t k) { searches[k] = scan(fine, baselines[k], plan); });
  for (const auto& each : searches) {
    if (residual_rms(each->model, each->flat) < least_noise / 10) return std::nullopt;
  }

  const Points few = points_for_ranking(fine, searches);
  const bool offsets = raw_flux && offset_is_visible(fine);
  std::vector<double> scores(searches.size());
  tbb::parallel_for(std::size_t{0}, searches.size(),
                    [&](std::size_t k) { scores[k] = weigh(*searches[k], few, offsets, options); });
  auto& best = searches[std::ranges::min_element(scores) - scores.begin()];
  for (const auto& other : searches)
    best->aperiodic_score = std::min(best->aperiodic_score, other->aperiodic_score);
  return std::move(best);
}

// The tail of chi-square for the likelihood ratio, with Bartlett's correction for few points, times
// the number of independent trials, which grows with the height of the peak (Baluev 2008).
double false_alarm_probability(const Search& search, const Fit& best) {
  const auto count = static_cast<double>(search.model.points().size());
  const double ratio = likelihood_ratio(search, best);
  const double half = ratio / 2 * (1 - static_cast<double>(best.x.size()) / count);
  if (!(half > 1)) return 1;
  double tail = 0;
  double term = std::exp(-half);
  for (int k = 1; k <= best.harmonics; term *= half / k++) tail += term;
  const double peaks = static_cast<double>(search.grid.size()) * search.grid.step_hz *
                       time_span(search.model.points()).length_s();
  return -std::expm1(-std::max(1.0, peaks) * best.harmonics * std::sqrt(half) * tail);
}

}  // namespace cometnav::period
