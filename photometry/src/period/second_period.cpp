// Two Fourier series, each fitted in turn to what the other leaves.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "cometnav/astro/units.hpp"

#include "period/aliases.hpp"
#include "period/misfit.hpp"
#include "period/shape.hpp"

namespace cometnav::period {
namespace {

constexpr int second_harmonics = 6;

// `points` less a fit's rotation. The baseline stays, and is fitted with each series.
Points without_rotation(Points points, const CurveModel& model, const Fit& fit) {
  for (Point& point : points) {
    const double shape = shape_at(model.coefficients(fit.x), model.parts(point, fit.x).angle_rad);
    point.log_flux -= std::log(std::max(1e-3, shape));
    point.longitude_rad = 0;
  }
  return points;
}

// A shape that changes puts lines beside the first period's harmonics, and the air puts weak ones
// at whole cycles a day. Neither is a second motion, nor is a wave that hardly repeats in the data.
bool is_a_motion_of_its_own(const Rival& both, double span_s) {
  constexpr double most_from_air_mag = 0.1;
  const double line_hz = both.second_hz * leading_harmonic(both.second_coefficients);
  const auto cycles_from_multiple = [&](double hz) {
    return std::abs(std::remainder(line_hz, hz)) * span_s;
  };
  const bool daily = span_s > day_s && line_hz * day_s < 4.5 &&
                     cycles_from_multiple(1 / day_s) < 0.3 &&
                     amplitude_mag(both.second_coefficients) < most_from_air_mag;
  return line_hz * span_s > 2.5 && cycles_from_multiple(both.fit.frequency_hz) > 0.7 && !daily;
}

}  // namespace

void remove_second_period(Points& points, const Rival& rival) {
  for (Point& point : points) {
    const double angle_rad = 2 * std::numbers::pi * rival.second_hz * point.time_s;
    point.log_flux -= std::log(std::max(1e-3, shape_at(rival.second_coefficients, angle_rad)));
  }
}

std::optional<Rival> with_second_period(const Rival& steady, const PeriodOptions& options) {
  const Points& points = steady.model.points();
  // The user's range is for the rotation.
  const PeriodOptions wide{.max_harmonics = second_harmonics};
  const std::optional<Search> found =
      search(without_rotation(points, steady.model, steady.fit), false, wide);
  if (!found) return std::nullopt;
  const Ranking ranking = rank_aliases(*found, wide);
  if (ranking.aliases.empty()) return std::nullopt;

  ModelSettings settings = steady.model.settings();
  settings.offsets = false;
  settings.signal_rms = found->model.settings().signal_rms;
  Rival both = steady;
  both.second_hz = ranking.chosen.frequency_hz;
  for (int round = 0; round < 4; ++round) {
    const CurveModel second(without_rotation(points, both.model, both.fit), settings);
    const Fit fit = fit_near(second, fit_baseline(second), both.second_hz,
                             std::min(2, ranking.chosen.harmonics), second_harmonics);
    if (!std::isfinite(fit.score)) return std::nullopt;
    both.second_hz = fit.frequency_hz;
    both.second_coefficients.assign(fit.x.end() - 2 * fit.harmonics, fit.x.end());
    Points rest = points;
    remove_second_period(rest, both);
    both.model = CurveModel(std::move(rest), steady.model.settings());
    both.fit =
        choose_harmonics(both.model, fit_from(both.model, both.fit.x), 1, options.max_harmonics);
  }
  if (!is_a_motion_of_its_own(both, time_span(points).length_s())) return std::nullopt;
  const auto parameters = static_cast<double>(1 + both.second_coefficients.size());
  const double price = parameters * std::log(static_cast<double>(points.size())) +
                       2 * std::log(static_cast<double>(found->grid.size()));
  Rival rival = settled_rival(both.model, both.fit, price);
  rival.second_hz = both.second_hz;
  rival.second_coefficients = both.second_coefficients;
  return rival;
}

}  // namespace cometnav::period
