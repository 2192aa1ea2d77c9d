#include "orbit/batch_problem.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "cometnav/internal/rotation.hpp"

#include "measurements/contexts.hpp"
#include "orbit/flight.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

StateChange matching_weights(const OrbitModel& model, const Arc& later, double slack) {
  StateChange weights;
  for (Eigen::Index k = 0; k < state_index::size; ++k)
    weights(k) = integrates(model.dynamics, k) ? 1 / (slack * later.matching_sigmas(k)) : 0;
  return weights;
}

// One arc's share of an evaluation. It writes only its own residuals and equations.
class ArcEvaluation {
 public:
  ArcEvaluation(const BatchProblem& problem, const OrbitEstimate& trial, std::size_t index,
                Evaluation& whole, ArcEquations* equations)
      : model_(problem.model),
        trial_(trial),
        index_(index),
        path_(model_.motion->follow(model_, arc(), trial.values, equations != nullptr)),
        batch_{trial,
               problem.weights,
               *path_,
               whole,
               equations,
               equations != nullptr ? PassEquations(model_.parameters, arc()) : PassEquations()} {}

  /// Without the residuals.
  Evaluation run() {
    for (const Measurement& measurement : arc().measurements) {
      if (!path_->advance_to(measurement.time)) return lost_before(measurement.time);
      measurement.set->evaluate(measurement, batch_);
    }
    if (batch_.equations != nullptr) batch_.passes.hand_over(batch_.equations->sets);
    if (index_ + 1 < model_.arcs.size() && !match(model_.arcs[index_ + 1]))
      return lost_before(arc().span.end);
    return {batch_.cost, batch_.failure, gap_m_};
  }

 private:
  const Arc& arc() const { return model_.arcs[index_]; }

  static Evaluation lost_before(const Epoch& time) {
    return {.cost = INFINITY,
            .failure = fmt::format("the orbit cannot be followed to {} UTC: it passes through the "
                                   "comet's centre, or a force is not finite",
                                   time.iso(TimeScale::utc, 0))};
  }

  // Godard et al. 2017, eq. 66: both arcs go on to the time of matching, each by its own dynamics.
  bool match(const Arc& next) {
    if (next.follows_gap) return true;
    ArcFlight& earlier = path_->flight();
    ArcFlight later(model_, next, trial_.values, next.span.end, batch_.equations != nullptr);
    const double delay_s = next.matching_delay ? trial_.values(*next.matching_delay) : 0;
    if (!earlier.advance_to(arc().span.end) || !later.advance_to(next.span.start) ||
        !earlier.coast(delay_s) || !later.coast(delay_s)) {
      return false;
    }
    DynamicState arriving = earlier.impulsive_state();
    if (next.opening_impulse)
      arriving.velocity_m_s += next.opening_impulse->delta_v_m_s(trial_.values);
    const StateChange gap = later.impulsive_state() - arriving;
    const StateChange weights = matching_weights(model_, next, batch_.weights.matching_slack);
    batch_.cost += weights.cwiseProduct(gap).squaredNorm();
    if (weights(state_index::position) > 0) gap_m_ = gap.segment<3>(state_index::position).norm();
    if (batch_.equations != nullptr && !weights.isZero(0))
      add_matching(next, earlier, later, gap, weights);
    return true;
  }

  void add_matching(const Arc& next, ArcFlight& earlier, ArcFlight& later, const StateChange& gap,
                    const StateChange& weights) {
    // A turn of either attitude changes the turn between them through the inverse Jacobians.
    const Eigen::Matrix3d right =
        internal::right_jacobian(gap.segment<3>(state_index::attitude)).inverse();
    Eigen::MatrixXd by_earlier = Eigen::MatrixXd::Identity(state_index::size, state_index::size);
    Eigen::MatrixXd by_later = -by_earlier;
    by_earlier.block<3, 3>(state_index::attitude, state_index::attitude) = right.transpose();
    by_later.block<3, 3>(state_index::attitude, state_index::attitude) = -right;

    ColumnPartials partials = earlier.impulsive_partials();
    partials.transform(by_earlier);
    partials.add(by_later, later.impulsive_partials());
    if (next.opening_impulse) {
      partials.add(next.opening_impulse->components,
                   by_earlier.middleCols<3>(state_index::velocity) * next.opening_impulse->axes);
    }
    if (next.matching_delay)
      partials.add(*next.matching_delay,
                   by_earlier * earlier.impulsive_rate() + by_later * later.impulsive_rate());

    std::vector<Eigen::Index> rows;
    for (Eigen::Index k = 0; k < state_index::size; ++k) {
      if (weights(k) > 0) rows.push_back(k);
    }
    const Eigen::MatrixXd weighted = weights.asDiagonal() * partials.matrix();
    batch_.equations->sets.push_back({partials.columns(), weighted(rows, Eigen::indexing::all),
                                      weights.cwiseProduct(gap)(rows)});
  }

  const OrbitModel& model_;
  const OrbitEstimate& trial_;
  std::size_t index_;
  std::unique_ptr<ArcPath> path_;
  BatchContext batch_;
  double gap_m_ = 0;
};

}  // namespace

BatchProblem::BatchProblem(const OrbitModel& laid_out)
    : model(laid_out),
      first_values(laid_out.motion->start_values(laid_out)),
      estimate{.values = first_values} {
  for (const ModelLandmark& landmark : model.landmarks)
    estimate.landmarks_m.push_back(landmark.apriori.position_m);
  for (const MeasurementGroup& group : model.run.measurements)
    weights.sigma_scales.push_back(group.sigma_scale);
  if (model.tracking) {
    weights.sigma_scales.resize(model.tracking->weightings);
    for (const TrackingPass& pass : model.tracking->passes)
      weights.sigma_scales[pass.weighting] = weights.sigma_scales[pass.group];
  }
  weights.edited.resize(model.residuals);
}

BatchProblem::BatchProblem(const OrbitModel& amended, const BatchProblem& fitted)
    : model(amended),
      first_values(amended.parameters.start_values()),
      estimate{first_values, fitted.estimate.landmarks_m},
      weights(fitted.weights) {
  estimate.values.head(fitted.estimate.values.size()) = fitted.estimate.values;
}

Evaluation BatchProblem::evaluate(const OrbitEstimate& trial, LinearProblem* equations) const {
  Evaluation whole{.cost = evaluate_priors(model, trial, weights, equations),
                   .residuals = std::vector<double>(model.residuals, NAN),
                   .whitened = std::vector<double>(model.residuals, NAN)};
  std::vector<Evaluation> arcs(model.arcs.size());
  if (equations != nullptr) equations->arcs.resize(arcs.size());
  tbb::parallel_for(std::size_t{0}, arcs.size(), [&](std::size_t index) {
    arcs[index] = ArcEvaluation(*this, trial, index, whole,
                                equations != nullptr ? &equations->arcs[index] : nullptr)
                      .run();
  });
  for (const Evaluation& arc : arcs) {
    whole.cost += arc.cost;
    whole.largest_gap_m = std::max(whole.largest_gap_m, arc.largest_gap_m);
    if (whole.failure.empty()) whole.failure = arc.failure;
  }
  if (whole.failure.empty() && !std::isfinite(whole.cost))
    whole.failure = "a residual is not finite";
  if (!whole.failure.empty()) whole.cost = INFINITY;
  return whole;
}

LinearProblem BatchProblem::linearise() const {
  LinearProblem equations;
  evaluate(estimate, &equations);
  return equations;
}

OrbitEstimate BatchProblem::moved(const Eigen::VectorXd& correction) const {
  const Eigen::Index solved = model.parameters.solved();
  OrbitEstimate result{model.parameters.moved(estimate.values, correction.head(solved)),
                       estimate.landmarks_m};
  for (Eigen::Index k = 0; solved + 3 * k < correction.size(); ++k)
    result.landmarks_m[k] += correction.segment<3>(solved + 3 * k);
  return result;
}

}  // namespace odcore
}  // namespace cometnav
