#include "period/fit.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace cometnav::period {
namespace {

class CurveProblem final : public LeastSquaresProblem {
 public:
  CurveProblem(const CurveModel& model, CurveModel::Parameters& x) : model_(model), x_(x) {}

  Eigen::Index parameters() const override { return x_.size(); }
  void linearise(Srif& filter) override { model_.linearise(x_, filter); }
  double cost_after(const Step& step) override { return model_.cost(x_ + step); }
  void apply(const Step& step) override { x_ += step; }

 private:
  const CurveModel& model_;
  CurveModel::Parameters& x_;
};

double count_of(const CurveModel& model) {
  return static_cast<double>(model.points().size());
}

// With the size of the noise left free.
double deviance_of(const CurveModel& model, double cost) {
  const double floor = std::pow(least_noise / model.noise().white_sigma, 2);
  return count_of(model) * std::log(cost / count_of(model) + floor) +
         model.whitening().log_determinant;
}

// Five points a harmonic, beyond those that the baseline takes.
int supported_harmonics(const CurveModel& model) {
  return std::max(1, static_cast<int>((std::ssize(model.points()) - model.frequency_index()) / 5));
}

}  // namespace

// Schwarz's criterion, with the small-sample term of Hurvich and Tsai.
double parameter_price(const CurveModel& model, int harmonics) {
  const auto parameters =
      static_cast<double>(model.frequency_index() + (harmonics > 0 ? 1 + 2 * harmonics : 0));
  const double count = count_of(model);
  return parameters * std::log(count) +
         2 * parameters * (parameters + 1) / std::max(1.0, count - parameters - 1);
}

Fit fit_from(const CurveModel& model, CurveModel::Parameters start, int max_iterations) {
  Fit fit{.x = std::move(start)};
  fit.harmonics = model.harmonics(fit.x);
  // A shape taken from other points may dip below zero at one of these.
  for (int k = 0; k < 8 && !std::isfinite(model.cost(fit.x)); ++k)
    fit.x.tail(2 * fit.harmonics) /= 2;
  CurveProblem problem(model, fit.x);
  const SolverSummary summary = DampedSolver(fit.x.size())
                                    .minimise(problem, {.max_iterations = max_iterations,
                                                        .step_tolerance_sigmas = 0.05,
                                                        .cost_tolerance = 0.01 / count_of(model)});
  fit.frequency_hz = fit.x[model.frequency_index()];
  fit.deviance = summary.termination == Termination::not_finite
                     ? std::numeric_limits<double>::infinity()
                     : deviance_of(model, summary.final_cost);
  fit.score = fit.deviance + parameter_price(model, fit.harmonics);
  return fit;
}

Fit fit_baseline(const CurveModel& model) {
  ModelSettings settings = model.settings();
  settings.offsets = false;
  const CurveModel plain(model.points(), settings);
  Fit fit = fit_from(plain, plain.flat());
  fit.x = model.with_zero_offsets(fit.x);
  return fit;
}

// One linearisation serves every number: the harmonics are pinned to zero from the highest down.
Fit choose_harmonics(const CurveModel& model, const Fit& fit, int fewest, int most) {
  if (!std::isfinite(fit.score)) return fit;
  most = std::max(fewest, std::min(most, supported_harmonics(model)));
  const CurveModel::Parameters x = model.with_harmonics(fit.x, std::max(most, fit.harmonics));
  Srif filter(x.size());
  model.linearise(x, filter);
  int best = fewest;
  double best_score = std::numeric_limits<double>::infinity();
  for (int harmonics = model.harmonics(x); harmonics >= fewest; --harmonics) {
    const double score =
        deviance_of(model, filter.residual_sum_of_squares()) + parameter_price(model, harmonics);
    if (harmonics <= most && score <= best_score)
      std::tie(best, best_score) = std::pair{harmonics, score};
    const Eigen::Index sine = model.frequency_index() + 2 * harmonics;
    for (const Eigen::Index k : {sine - 1, sine})
      filter.add_prior(k, -x[k], 1e-4 / filter.information_root(k));
  }
  return best == fit.harmonics ? fit : fit_from(model, model.with_harmonics(fit.x, best));
}

Fit fit_near(const CurveModel& model, const Fit& flat, double frequency_hz, int fewest, int most) {
  CurveModel::Parameters start = model.with_harmonics(
      flat.x, std::max(fewest, std::min({4, most, supported_harmonics(model)})));
  start[model.frequency_index()] = frequency_hz;
  constexpr int patience = 10;  // near a true period, half as many steps will do
  return choose_harmonics(model, fit_from(model, start, patience), fewest, most);
}

Fit fit_with_own_noise(CurveModel& model, const Fit& fit) {
  if (!std::isfinite(fit.score)) return fit;
  model.set_noise(
      estimate_noise(model.points(), model.settings().baseline, model.residuals(fit.x)));
  return fit_from(model, fit.x);
}

double residual_rms(const CurveModel& model, const Fit& fit) {
  double squares = 0;
  double weight = 0;
  for (const Point& point : model.points()) {
    squares += std::pow(model.residual(point, fit.x), 2) / point.variance;
    weight += 1 / point.variance;
  }
  return std::sqrt(squares / weight);
}

// A steady slide of the curve's shape along itself looks exactly like another period, so no
// residual shows it. The drift in all other directions can be measured, as the sum of squares that
// it explains beyond chance; the hidden one is taken to be a share of that.
std::optional<FrequencySigma> frequency_sigma(const CurveModel& model, const Fit& fit) {
  constexpr double hidden_share = 0.5;
  const Eigen::Index count = fit.x.size();
  const double freedom = count_of(model) - static_cast<double>(count);
  if (!std::isfinite(fit.score) || freedom < 3) return std::nullopt;
  Srif steady(count);
  model.linearise(fit.x, steady);
  Eigen::MatrixXd covariance(count, count);
  if (!steady.covariance(covariance)) return std::nullopt;
  const double unit_variance = steady.residual_sum_of_squares() / (freedom - 2);  // Student's
  const double variance_hz2 = covariance(model.frequency_index(), model.frequency_index());

  Srif drifting(count + 2 * fit.harmonics);
  model.linearise(fit.x, drifting, true);
  const double drift = steady.residual_sum_of_squares() - drifting.residual_sum_of_squares() -
                       (2 * fit.harmonics - 1) * unit_variance;
  return FrequencySigma{std::sqrt(variance_hz2 * unit_variance),
                        std::sqrt(variance_hz2 * hidden_share * std::max(0.0, drift))};
}

}  // namespace cometnav::period
