#include "photometry/made_curves.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numbers>

#include <Eigen/Geometry>

#include "cometnav/astro/units.hpp"

namespace cometnav::test {
namespace {

constexpr double full_turn = 2 * std::numbers::pi;
constexpr double year_s = 365.25 * day_s;

std::vector<double> night_times_s(const Observing& observing, int night, Dice& dice) {
  const double start_h = 24.0 * night * observing.days_apart + dice.uniform(0, 1.5);
  std::vector<double> times_s(observing.samples_a_night);
  for (int k = 0; k < observing.samples_a_night; ++k) {
    const double share = observing.scattered ? dice.uniform() : 1.0 * k / observing.samples_a_night;
    times_s[k] = 3600 * (start_h + observing.night_h * share);
  }
  std::ranges::sort(times_s);
  return times_s;
}

double projected_area(const Eigen::Vector3d& semi_axes, const Eigen::Vector3d& view) {
  return semi_axes.prod() * view.cwiseQuotient(semi_axes).norm();
}

LightCurve observed(const std::function<double(double)>& brightness, const Observing& observing,
                    Dice& dice) {
  LightCurve curve;
  double red = 0;
  double last_s = -1e9;
  for (int night = 0; night < observing.nights; ++night) {
    if (observing.relative || night == 0)
      curve.curves.push_back({.calibrated = !observing.relative});
    const double scale = observing.relative ? dice.uniform(0.5, 2) : 1;
    for (const double time_s : night_times_s(observing, night, dice)) {
      const double memory = std::exp((last_s - time_s) / 2400);
      red = memory * red + std::sqrt(1 - memory * memory) * dice.normal();
      last_s = time_s;
      curve.time_s.push_back(time_s);
      curve.flux.push_back(scale * brightness(time_s) *
                           (1 + observing.red_noise * red + observing.white_noise * dice.normal()));
      curve.curve.push_back(static_cast<std::uint32_t>(curve.curves.size() - 1));
    }
  }
  return curve;
}

}  // namespace

double Dice::uniform(double low, double high) {
  return low + (high - low) * (static_cast<double>(engine_() >> 11) + 0.5) * 0x1p-53;
}

double Dice::normal() {
  const double radius = std::sqrt(-2 * std::log(uniform()));
  return radius * std::cos(uniform(0, full_turn));
}

LightCurve made_curve(const MadeBody& body, const Observing& observing, Dice& dice) {
  std::array<std::array<double, 4>, 4> waves{};  // cosine, sine, and the change of each
  for (auto& wave : waves) std::ranges::generate(wave, [&] { return dice.normal(); });
  const double start_rad = dice.uniform(0, full_turn);
  const double span_s =
      3600 * (24.0 * (observing.nights - 1) * observing.days_apart + observing.night_h);
  const auto brightness = [&](double time_s) {
    const double angle = start_rad + full_turn * time_s / (3600 * body.period_h);
    const double change = body.change * (time_s / span_s - 0.5);
    double spots = 0;
    for (int n = 1; n <= 4; ++n) {
      const auto& [a, b, da, db] = waves[n - 1];
      spots += ((body.spots * a + change * da) * std::cos(n * angle) +
                (body.spots * b + change * db) * std::sin(n * angle)) /
               std::max(2, n);
    }
    return std::hypot(std::cos(angle), body.axis_ratio * std::sin(angle)) * std::exp(spots);
  };

  return observed(brightness, observing, dice);
}

LightCurve made_tumbler_curve(const MadeTumbler& body, const Observing& observing, Dice& dice) {
  const double start_rad = dice.uniform(0, full_turn);
  const double aspect_rad = dice.uniform(0.9, 1.5);
  const auto brightness = [&](double time_s) {
    const Eigen::Vector3d view =
        Eigen::AngleAxisd(-full_turn * time_s / (hour_s * body.roll_h), Eigen::Vector3d::UnitZ()) *
        Eigen::AngleAxisd(-body.cone_rad, Eigen::Vector3d::UnitX()) *
        Eigen::AngleAxisd(start_rad - full_turn * time_s / (hour_s * body.precession_h),
                          Eigen::Vector3d::UnitZ()) *
        Eigen::Vector3d(std::sin(aspect_rad), 0, std::cos(aspect_rad));
    return projected_area({1, 1.3, 2}, view);
  };
  return observed(brightness, observing, dice);
}

double MadeAsteroid::opposition_s(int number) const {
  return number * year_s / (1 - std::pow(orbit_au, -1.5));
}

void MadeAsteroid::observe(LightCurve& curve, const std::vector<double>& times_s, double noise,
                           Dice& dice) const {
  const auto on_orbit = [](double radius_au, double time_s) -> Eigen::Vector3d {
    const double angle = full_turn * time_s / (year_s * std::pow(radius_au, 1.5));
    return radius_au * astronomical_unit_m * Eigen::Vector3d(std::cos(angle), std::sin(angle), 0);
  };
  curve.curves.push_back({.calibrated = false});
  const double scale = dice.uniform(0.5, 2);
  for (const double time_s : times_s) {
    const Eigen::Vector3d body_m = on_orbit(orbit_au, time_s);
    curve.add_geometry(-body_m, on_orbit(1, time_s) - body_m);
    const Eigen::Vector3d view =
        Eigen::AngleAxisd(-full_turn * time_s / (hour_s * period_h), Eigen::Vector3d::UnitZ()) *
        Eigen::Quaterniond::FromTwoVectors(pole, Eigen::Vector3d::UnitZ()) * curve.bisector.back();
    // Spots at two latitudes, so that the curve's shape follows the aspect.
    const double spots =
        1 + 0.04 * view.x() + 0.08 * view.y() * view.z() + 0.06 * view.x() * view.y() * view.z();
    curve.time_s.push_back(time_s);
    curve.flux.push_back(scale * projected_area({1.5, 1, 0.9}, view) * spots *
                         std::exp(noise * dice.normal()));
    curve.curve.push_back(static_cast<std::uint32_t>(curve.curves.size() - 1));
  }
  curve.range_m.clear();
  curve.sun_distance_m.clear();
  curve.phase_rad.clear();
}

void MadeAsteroid::observe_nights(LightCurve& curve, double start_s, int nights, int days_apart,
                                  double noise, Dice& dice) const {
  for (int night = 0; night < nights; ++night) {
    std::vector<double> times_s = night_times_s({.days_apart = days_apart}, night, dice);
    for (double& time_s : times_s) time_s += start_s;
    observe(curve, times_s, noise, dice);
  }
}

void add_outburst(LightCurve& curve, double start_s, double amplitude_mag, double fading_s) {
  for (std::size_t i = 0; i < curve.flux.size(); ++i) {
    const double since_s = curve.time_s[i] - start_s;
    if (since_s >= 0)
      curve.flux[i] *= std::pow(10, 0.4 * amplitude_mag * std::exp(-since_s / fading_s));
  }
}

}  // namespace cometnav::test
