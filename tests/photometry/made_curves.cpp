#include "photometry/made_curves.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace cometnav::test {
namespace {

constexpr double full_turn = 2 * std::numbers::pi;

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

}  // namespace cometnav::test
