#include "period/final_fit.hpp"

#include <algorithm>
#include <cmath>

#include <tbb/parallel_for.h>

#include "period/outliers.hpp"

namespace cometnav::period {
namespace {

// The rotation of a fit, on another model's own baseline.
Fit carry_over(const CurveModel& model, const CurveModel& from, const Fit& fit,
               double frequency_hz) {
  const bool same_baseline =
      model.frequency_index() == from.frequency_index() && std::isfinite(model.cost(fit.x));
  CurveModel::Parameters x = fit.x;
  if (!same_baseline) {
    x = model.with_harmonics(fit_baseline(model).x, fit.harmonics);
    x.tail(2 * fit.harmonics) = fit.x.tail(2 * fit.harmonics);
  }
  x[model.frequency_index()] = frequency_hz;
  return fit_from(model, x);
}

std::optional<BlockPeriod> fit_block(const ReducedCurve& curve, const FinalFit& whole,
                                     PointSpan own) {
  const TimeSpan span = time_span(own);
  if (span.length_s() * whole.fit.frequency_hz < 1.5 ||
      std::ssize(own) < 20 + 5 * whole.fit.harmonics)
    return std::nullopt;
  Points points(own.begin(), own.end());
  const double own_rate_hz = remove_longitude_rate(points);
  ModelSettings settings = whole.model.settings();
  settings.lit_harmonics = 0;
  settings.phase_term.reset();
  CurveModel model(std::move(points), settings);
  const Fit fit = fit_with_own_noise(
      model, carry_over(model, whole.model, whole.fit, whole.fit.frequency_hz - own_rate_hz));
  const auto sigma = frequency_sigma(model, fit);
  if (!sigma) return std::nullopt;

  BlockPeriod block{
      .start_s = curve.middle_s + span.start_s,
      .end_s = curve.middle_s + span.end_s,
      .synodic_period_s = 1 / fit.frequency_hz,
      .sigma_s = std::hypot(sigma->noise_hz, sigma->shape_hz) / std::pow(fit.frequency_hz, 2)};
  block.samples = std::ranges::count(curve.points, own.front().block, &Point::block);
  if (curve.longitude_rate_hz)
    block.sidereal_period_s = 1 / (fit.frequency_hz + own_rate_hz + *curve.longitude_rate_hz);
  model.describe_block(fit.x, block);
  if (block.closest_approach_s) *block.closest_approach_s += curve.middle_s;
  return block;
}

}  // namespace

std::vector<double> sample_residuals(const Points& samples, const CurveModel& model,
                                     const Fit& fit) {
  constexpr double far_off = 100;
  std::vector<double> residuals(samples.size());
  tbb::parallel_for(std::size_t{0}, samples.size(), [&](std::size_t i) {
    residuals[i] =
        model.covers(samples[i]) ? std::min(far_off, model.residual(samples[i], fit.x)) : far_off;
  });
  return residuals;
}

FinalFit fit_and_clean(const Points& samples, FinalFit rough, const ModelSettings& settings,
                       const PeriodOptions& options) {
  constexpr int most_rounds = 4;
  constexpr std::size_t many_samples = 3000;
  // Sixteen normal points to a wave of the highest harmonic lose under 1 % of it.
  const double width_s = 1 / (16 * std::max(12, options.max_harmonics) * rough.fit.frequency_hz);
  const int fewest = std::min(rough.fit.harmonics, 2);
  FinalFit result = std::move(rough);
  for (int round = 1;; ++round) {
    CurveModel model(
        condense(samples, samples.size() > many_samples ? width_s : 0, result.rejected), settings);
    model.set_noise(result.model.noise());
    const Fit fit = fit_with_own_noise(
        model, carry_over(model, result.model, result.fit, result.fit.frequency_hz));
    result.fit = choose_harmonics(model, fit, fewest, options.max_harmonics);
    result.model = std::move(model);
    if (round == most_rounds || !std::isfinite(result.fit.score)) return result;

    std::vector<bool> outliers = find_outliers(
        samples, sample_residuals(samples, result.model, result.fit), options.clip_sigmas, width_s);
    std::size_t changes = 0;
    for (std::size_t i = 0; i < samples.size(); ++i)
      changes += outliers[i] != result.rejected[i] ? 1 : 0;
    if (std::ranges::count(outliers, false) <= result.fit.x.size() + 3) return result;
    result.rejected = std::move(outliers);
    if (changes <= (round == 1 ? 0 : samples.size() / 10'000)) return result;
  }
}

// A change that only slides the curve is told from the period by little but the prior, so that is
// sized on the changes that a first fit finds.
void follow_lighting(FinalFit& result, int most_harmonics) {
  const Points& points = result.model.points();
  if (std::ranges::all_of(points, [](const Point& point) { return point.lighting == 0; })) return;
  ModelSettings settings = result.model.settings();
  // Features that move blur the highest harmonics, so a fixed shape has too few.
  const int harmonics = std::min(most_harmonics, 2 * result.fit.harmonics);
  if (std::ssize(points) < result.model.frequency_index() + 10 * harmonics) return;

  settings.lit_harmonics = harmonics;
  settings.lighting_sigma = settings.signal_rms;
  CurveModel loose(points, settings);
  loose.set_noise(result.model.noise());
  const CurveModel::Parameters fixed = result.model.with_harmonics(result.fit.x, harmonics);
  CurveModel::Parameters start(fixed.size() + 2 * harmonics);
  start << fixed.head(result.model.frequency_index()), Eigen::VectorXd::Zero(2 * harmonics),
      fixed.tail(1 + 2 * harmonics);
  const Fit fit = fit_with_own_noise(loose, fit_with_own_noise(loose, fit_from(loose, start)));
  if (fit.score >= result.fit.score) return;

  const auto changes = loose.lighting_changes(fit.x);
  double squares = least_noise * least_noise;
  for (int k = 0; k < std::ssize(changes); ++k)
    squares += std::pow(changes[k] * harmonic_falloff(k), 2);
  settings.lighting_sigma = std::sqrt(squares / static_cast<double>(changes.size() - 1));
  CurveModel model(points, settings);
  model.set_noise(loose.noise());
  result.fit = fit_from(model, fit.x);
  result.model = std::move(model);
}

std::vector<BlockPeriod> fit_blocks(const ReducedCurve& curve, const FinalFit& whole) {
  const std::vector<PointSpan> runs = blocks_of(whole.model.points());
  if (runs.size() < 2) return {};
  std::vector<std::optional<BlockPeriod>> fitted(runs.size());
  tbb::parallel_for(std::size_t{0}, runs.size(),
                    [&](std::size_t k) { fitted[k] = fit_block(curve, whole, runs[k]); });
  std::vector<BlockPeriod> blocks;
  for (const auto& block : fitted) {
    if (block) blocks.push_back(*block);
  }
  std::ranges::sort(blocks, {}, &BlockPeriod::start_s);
  return blocks;
}

}  // namespace cometnav::period
