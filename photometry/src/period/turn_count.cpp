#include "period/turn_count.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"

#include "period/search.hpp"

namespace cometnav::period {
namespace {

struct FrequencyEstimate {
  double hz = 0;
  double sigma_hz = 0;
};

// With a shape and a phase of its own.
std::optional<FrequencyEstimate> frequency_within(const FinalFit& whole, const TimeSpan& span) {
  Points points;
  for (Point point : whole.model.points()) {
    if (point.time_s < span.start_s || point.time_s > span.end_s) continue;
    point.time_s -= span.middle_s();
    points.push_back(point);
  }
  ModelSettings settings = whole.model.settings();
  settings.lit_harmonics = 0;
  if (points.size() < fewest_points + 2 * series_of(points, settings.baseline).size() ||
      time_span(points).length_s() * whole.fit.frequency_hz < 0.75)
    return std::nullopt;
  const double own_rate_hz = remove_longitude_rate(points);
  CurveModel model(std::move(points), settings);
  const Fit fit = fit_with_own_noise(
      model, fit_near(model, fit_baseline(model), whole.fit.frequency_hz - own_rate_hz, 2, 8));
  const auto sigma = frequency_sigma(model, fit);
  if (!sigma || !(sigma->noise_hz > 0)) return std::nullopt;
  return FrequencyEstimate{fit.frequency_hz + own_rate_hz,
                           std::hypot(sigma->noise_hz, sigma->shape_hz)};
}

// The weighted mean, with a sigma that grows if the apparitions disagree.
std::optional<FrequencyEstimate> frequency_of_each_alone(const FinalFit& whole,
                                                         std::span<const TimeSpan> apparitions) {
  std::vector<FrequencyEstimate> estimates;
  double weight = 0;
  double mean_hz = 0;
  for (const TimeSpan& span : apparitions) {
    const auto own = frequency_within(whole, span);
    if (!own) continue;
    estimates.push_back(*own);
    weight += std::pow(own->sigma_hz, -2);
    mean_hz += (own->hz - mean_hz) * std::pow(own->sigma_hz, -2) / weight;
  }
  if (estimates.empty()) return std::nullopt;
  double squares = 0;
  for (const auto& [hz, sigma_hz] : estimates) squares += std::pow((hz - mean_hz) / sigma_hz, 2);
  const double freedom = std::max(1.0, static_cast<double>(estimates.size()) - 1);
  return FrequencyEstimate{mean_hz, std::sqrt(std::max(1.0, squares / freedom) / weight)};
}

}  // namespace

void allow_for_turn_count(Solution& solution, std::span<const TimeSpan> apparitions) {
  constexpr double feature_shift_turns = 0.03;  // from one aspect to another
  PeriodSummary& summary = solution.summary;
  double longest_gap_s = 0;
  for (std::size_t k = 1; k < apparitions.size(); ++k)
    longest_gap_s =
        std::max(longest_gap_s, apparitions[k].middle_s() - apparitions[k - 1].middle_s());
  const double one_maximum_hz = 1 / (longest_gap_s * std::max(1, summary.maxima));
  const double hz = 1 / summary.synodic_period_s;
  const auto alone = frequency_of_each_alone(*solution.result, apparitions);
  const double doubt_hz = alone ? std::hypot(alone->sigma_hz, alone->hz - hz) : one_maximum_hz;

  const bool has_pole = summary.sidereal_period_s.has_value();
  const bool counted = has_pole && 4 * doubt_hz < one_maximum_hz;
  const double view_hz =
      has_pole ? 0 : std::max(usual_view_rate_hz, solution.curve.bisector_rate_hz.value_or(0));
  const double sigma_hz = counted
                              ? feature_shift_turns / time_span(solution.curve.points).length_s()
                              : std::hypot(doubt_hz, view_hz);
  summary.turn_count_sigma_s = sigma_hz / (hz * hz);
  summary.sigma_s = std::hypot(summary.sigma_s, summary.turn_count_sigma_s);
  if (counted) return;
  summary.notes.push_back(fmt::format(
      "the turns between the {} apparitions cannot be counted{}, which adds {:.2g} h to the sigma",
      apparitions.size(), has_pole ? " from these data" : " without the pole and the geometry",
      summary.turn_count_sigma_s / hour_s));
}

}  // namespace cometnav::period
