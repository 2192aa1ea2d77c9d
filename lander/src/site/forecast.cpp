#include "cometnav/lander/forecast.hpp"

#include <algorithm>
#include <functional>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "site/sky.hpp"

namespace cometnav {
namespace {

constexpr double most_forecast_samples = 2e6;
constexpr double event_accuracy_s = 0.01;

std::vector<Interval> intervals_when(const std::function<bool(const Epoch&)>& holds,
                                     const std::vector<Forecast::Sample>& samples) {
  std::vector<Interval> intervals;
  bool held = false;
  Epoch earlier = samples.front().time;
  for (const Forecast::Sample& sample : samples) {
    if (holds(sample.time) != held) {
      Epoch later = sample.time;
      while (later - earlier > event_accuracy_s) {
        const Epoch middle = earlier + (later - earlier) / 2;
        (holds(middle) == held ? earlier : later) = middle;
      }
      held = !held;
      if (held) intervals.push_back({later, samples.back().time});
      if (!held) intervals.back().end = later;
    }
    earlier = sample.time;
  }
  return intervals;
}

std::vector<Interval> overlap_of(const std::vector<Interval>& first,
                                 const std::vector<Interval>& second) {
  std::vector<Interval> both;
  for (auto a = first.begin(), b = second.begin(); a != first.end() && b != second.end();
       a->end < b->end ? ++a : ++b) {
    const Interval shared{std::max(a->start, b->start), std::min(a->end, b->end)};
    if (shared.start < shared.end) both.push_back(shared);
  }
  return both;
}

double panel_power_w(const SiteScenario& scenario, const Sky& sky, const Eigen::Vector3d& eye_m,
                     const Epoch& time) {
  const Eigen::Vector3d sun_m = sky.sun_m(time);
  double facing_m2 = 0;
  for (const Panel& panel : scenario.panels)
    facing_m2 += panel.area_m2 * std::max(0.0, sky.facing(panel, sun_m));
  const double irradiance_w_m2 =
      solar_irradiance_w_m2 / (sun_m / astronomical_unit_m).squaredNorm();
  return sky.in_sight(eye_m, sun_m) ? scenario.power.efficiency * irradiance_w_m2 * facing_m2 : 0;
}

// The balance is radiative, so it is the fourth powers that add. It starts as cold as in the dark.
void follow_temperature(const ThermalModel& model, const Sky& sky, const Eigen::Vector3d& eye_m,
                        std::vector<Forecast::Sample>& samples) {
  samples.front().temperature_k = model.dark_k;
  for (std::size_t k = 1; k < samples.size(); ++k) {
    const double step_s = samples[k].time - samples[k - 1].time;
    const Eigen::Vector3d sun_m = sky.sun_m(samples[k].time - step_s / 2);
    const double light =
        sky.in_sight(eye_m, sun_m) ? 1 / (sun_m / astronomical_unit_m).squaredNorm() : 0;
    const double balance_k =
        std::pow(std::lerp(std::pow(model.dark_k, 4), std::pow(model.sunlit_k, 4), light), 0.25);
    samples[k].temperature_k = std::lerp(balance_k, samples[k - 1].temperature_k,
                                         std::exp(-step_s / model.time_constant_s));
  }
}

double temperature_at_k(const std::vector<Forecast::Sample>& samples, const Epoch& time) {
  const auto later = std::ranges::lower_bound(samples.begin() + 1, samples.end() - 1, time, {},
                                              &Forecast::Sample::time);
  return std::lerp(later[-1].temperature_k, later->temperature_k,
                   (time - later[-1].time) / (later->time - later[-1].time));
}

// Over directions of equal solid angle, on a spiral.
double hidden_share_of_lobe(const RayCaster& surface, const Eigen::Vector3d& eye_m,
                            const Eigen::Vector3d& axis, double half_lobe_rad) {
  constexpr int rays = 4000;
  int hidden = 0;
  for (int k = 0; k < rays; ++k) {
    const double cosine = std::lerp(1.0, std::cos(half_lobe_rad), (k + 0.5) / rays);
    const Eigen::Vector3d aside =
        Eigen::AngleAxisd(2 * std::numbers::pi * std::numbers::phi * k, axis) *
        axis.unitOrthogonal();
    hidden +=
        surface.blocked(eye_m, cosine * axis + std::sqrt(1 - cosine * cosine) * aside) ? 1 : 0;
  }
  return hidden / static_cast<double>(rays);
}

}  // namespace

Forecast forecast_contacts(const SiteScenario& scenario, const RayCaster& surface,
                           const Eigen::Vector3d& site_m, const Interval& span, double step_s) {
  const double length_s = span.end - span.start;
  if (!(length_s > 0 && step_s > 0 && length_s / step_s <= most_forecast_samples)) {
    throw InputError(
        fmt::format("the span is {:.0f} s at steps of {} s; expected an end after the start, and "
                    "at most {:.0f} steps",
                    length_s, step_s, most_forecast_samples));
  }
  const Sky sky(scenario, surface);
  Forecast forecast{nearest_surface(surface, site_m),
                    !scenario.panels.empty() && scenario.power.efficiency > 0,
                    scenario.orbiter.has_value()};
  const Eigen::Vector3d eye_m = forecast.site.position_m + scenario.height_m * forecast.site.normal;
  const auto power_w = [&](const Epoch& time) { return panel_power_w(scenario, sky, eye_m, time); };
  const auto steps = static_cast<int>(std::ceil(length_s / step_s));
  for (int k = 0; k <= steps; ++k) {
    const Epoch time = span.start + length_s * k / steps;
    forecast.samples.push_back(
        {time,
         std::asin(std::clamp(forecast.site.normal.dot(sky.sun_m(time).normalized()), -1.0, 1.0)),
         forecast.has_power ? power_w(time) : 0,
         forecast.has_orbiter ? (sky.orbiter_m(time) - eye_m).norm() : 0});
  }

  const auto when = [&forecast](const std::function<bool(const Epoch&)>& holds) {
    return intervals_when(holds, forecast.samples);
  };
  forecast.daylight = when([&](const Epoch& time) { return sky.in_sight(eye_m, sky.sun_m(time)); });
  if (const std::optional<ThermalModel>& thermal = scenario.thermal) {
    follow_temperature(*thermal, sky, eye_m, forecast.samples);
    forecast.warm = when([&](const Epoch& time) {
      return temperature_at_k(forecast.samples, time) >= thermal->least_k;
    });
  }
  if (const auto& attitude = scenario.body_from_lander)
    forecast.hidden_lobe_share = hidden_share_of_lobe(
        surface, eye_m, *attitude * scenario.antenna.axis, scenario.antenna.half_lobe_rad);
  if (forecast.has_power) {
    forecast.awake =
        when([&](const Epoch& time) { return power_w(time) >= scenario.power.wake_w; });
    if (scenario.thermal) forecast.awake = overlap_of(forecast.awake, forecast.warm);
    std::vector<Interval> ready = forecast.awake;
    for (Interval& interval : ready) interval.start = interval.start + scenario.power.wake_up_s;
    forecast.able_to_talk = overlap_of(
        ready, when([&](const Epoch& time) { return power_w(time) >= scenario.power.talk_w; }));
  }
  if (forecast.has_orbiter) {
    forecast.in_sight =
        when([&](const Epoch& time) { return sky.in_sight(eye_m, sky.orbiter_m(time)); });
    forecast.links = overlap_of(forecast.in_sight, when([&](const Epoch& time) {
                                  return sky.antennas_meet(eye_m, sky.orbiter_m(time));
                                }));
    if (forecast.has_power) forecast.links = overlap_of(forecast.links, forecast.able_to_talk);
  }
  return forecast;
}

}  // namespace cometnav
