#include "period/noise.hpp"

#include <algorithm>
#include <cmath>

#include "cometnav/internal/statistics.hpp"

namespace cometnav::period {
namespace {

struct NoiseTrial {
  NoiseModel noise;
  double deviance = 0;  // -2 ln likelihood
};

// The model with the given shape and the size that suits the residuals best.
NoiseTrial try_noise(PointSpan points, Baseline baseline, std::span<const double> residuals,
                     NoiseModel noise) {
  const Whitening whitening = whitening_for(points, baseline, noise);
  double squares = 0;
  double state = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    double value = residuals[i];
    whitening.steps[i].apply(value, state);
    squares += value * value;
  }
  const auto count = static_cast<double>(points.size());
  const double size = std::sqrt(squares / count + least_noise * least_noise);
  noise.white_sigma *= size;
  noise.red_sigma *= size;
  return {noise, 2 * count * std::log(size) + whitening.log_determinant};
}

}  // namespace

Whitening whitening_for(PointSpan points, Baseline baseline, const NoiseModel& noise) {
  Whitening whitening{std::vector<WhiteningStep>(points.size())};
  const double steady = noise.red_sigma * noise.red_sigma;
  double variance = steady;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const bool follows =
        steady > 0 && i > 0 && points[i].series(baseline) == points[i - 1].series(baseline);
    const double memory =
        follows ? std::exp(-std::abs(points[i].time_s - points[i - 1].time_s) / noise.correlation_s)
                : 0;
    variance = steady + memory * memory * (variance - steady);
    const double innovation = variance + noise.white_sigma * noise.white_sigma * points[i].variance;
    whitening.steps[i] = {memory, variance / innovation, 1 / std::sqrt(innovation)};
    whitening.log_determinant += std::log(innovation);
    variance *= 1 - variance / innovation;
  }
  return whitening;
}

NoiseModel estimate_noise(PointSpan points, Baseline baseline, std::span<const double> residuals) {
  constexpr double price_of_red = 4;  // Akaike's, for its two parameters
  NoiseTrial best = try_noise(points, baseline, residuals, {});
  best.deviance -= price_of_red;
  const auto consider = [&](double ratio, double correlation_s) {
    const NoiseTrial trial = try_noise(points, baseline, residuals, {1, ratio, correlation_s});
    if (trial.deviance < best.deviance) best = trial;
  };
  std::vector<double> variances(points.size());
  std::ranges::transform(points, variances.begin(), &Point::variance);
  const double typical = std::sqrt(internal::quantile(variances, 0.25));
  const double step_s = typical_step_s(points);
  for (const double steps : {2, 8, 32, 128, 512}) {
    for (const double ratio : {0.25, 0.7, 2.0, 6.0, 20.0, 100.0})
      consider(ratio * typical, steps * step_s);
  }
  if (best.noise.red_sigma == 0) return best.noise;
  for (const double factor : {1.5, 1.2}) {
    const NoiseModel centre = best.noise;
    for (const double size : {1 / factor, 1.0, factor}) {
      for (const double length : {1 / factor, 1.0, factor}) {
        consider(size * centre.red_sigma / centre.white_sigma, length * centre.correlation_s);
      }
    }
  }
  return best.noise;
}

}  // namespace cometnav::period
