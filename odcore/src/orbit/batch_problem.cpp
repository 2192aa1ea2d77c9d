#include "orbit/batch_problem.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "cometnav/internal/rotation.hpp"

#include "orbit/corrected_view.hpp"
#include "orbit/first_guess.hpp"
#include "orbit/flight.hpp"
#include "orbit/tracking_evaluation.hpp"

namespace cometnav::inline odcore {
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
        weights_(problem.weights),
        trial_(trial),
        index_(index),
        whole_(whole),
        equations_(equations),
        flight_(model_.is_flown()
                    ? std::make_unique<ArcFlight>(model_, arc(), trial.values, arc().span.end,
                                                  equations != nullptr)
                    : nullptr),
        tracking_(model_, arc(), trial.values, flight_.get(), equations != nullptr) {}

  /// Without the residuals.
  Evaluation run() {
    for (const Measurement& measurement : arc().measurements) {
      if (!tracking_.advance_to(measurement.time)) return lost_before(measurement.time);
      if (measurement.kind == Measurement::Kind::image) {
        add_image(measurement);
      } else if (measurement.kind == Measurement::Kind::tracking) {
        add_tracking(measurement);
      } else {
        add_point(measurement);
      }
    }
    if (equations_ != nullptr) tracking_.hand_over(equations_->sets);
    if (index_ + 1 < model_.arcs.size() && !match(model_.arcs[index_ + 1]))
      return lost_before(arc().span.end);
    return own_;
  }

 private:
  const Arc& arc() const { return model_.arcs[index_]; }

  static Evaluation lost_before(const Epoch& time) {
    return {.cost = INFINITY,
            .failure = fmt::format("the orbit cannot be followed to {} UTC: it passes through the "
                                   "comet's centre, or a force is not finite",
                                   time.iso(TimeScale::utc, 0))};
  }

  template <typename Vector>
  void record(std::size_t first, const Vector& residual, const Vector& whitened) {
    std::copy(residual.begin(), residual.end(), &whole_.residuals[first]);
    std::copy(whitened.begin(), whitened.end(), &whole_.whitened[first]);
  }

  void add_point(const Measurement& measurement) {
    const PointResidual residual = model_.point_residual(measurement, flight_->state());
    const Eigen::Vector3d whitened = residual.whitening * residual.value;
    record<Eigen::VectorXd>(measurement.first_residual, residual.value.head(residual.size),
                            whitened.head(residual.size));
    if (weights_.edited[measurement.first_residual]) return;

    const double weight = 1 / weights_.sigma_scales[measurement.group];
    own_.cost += (weight * whitened).squaredNorm();
    if (equations_ == nullptr) return;
    ColumnPartials partials = flight_->partials();
    partials.transform((weight * residual.whitening * residual.by_state).topRows(residual.size));
    equations_->sets.push_back(
        {partials.columns(), partials.matrix(), weight * whitened.head(residual.size)});
  }

  void add_tracking(const Measurement& measurement) {
    const double sigma = model_.tracking->points[measurement.index].sigma;
    const double weight = weights_.edited[measurement.first_residual]
                              ? 0
                              : 1 / (sigma * weights_.sigma_scales[measurement.weighting]);
    const LinkResidual residual = tracking_.evaluate(measurement, weight);
    const Eigen::VectorXd value = residual.value.head(residual.size);
    record<Eigen::VectorXd>(measurement.first_residual, value, value / sigma);
    own_.cost += (weight * value).squaredNorm();
  }

  void add_image(const Measurement& measurement) {
    const ImageObservation& image = model_.image(measurement);
    const ImageTerms terms = terms_of(model_, measurement, trial_.values);
    const CorrectedView view(model_, trial_.values, image.time, flight_->state());
    const CameraPose pose(image, view.state, terms.values);
    const double weight =
        1 / (weights_.sigma_scales[measurement.group] *
             shared_error_factor(image.landmarks.size(),
                                 model_.run.measurements[measurement.group].image_correlation));
    std::vector<Sight> sights;
    sights.reserve(equations_ != nullptr ? image.landmarks.size() : 0);
    for (std::size_t k = 0; k < image.landmarks.size(); ++k) {
      const LandmarkObservation& seen = image.landmarks[k];
      const Eigen::Index landmark = measurement.landmarks[k];
      const SightResidual residual = residual_of(seen, trial_.landmarks_m[landmark], pose);
      const Eigen::Matrix2d whitening = whitening_of(seen.plane_covariance);
      const Eigen::Vector2d whitened = whitening * residual.value;
      record(measurement.first_residual + 2 * k, residual.value, whitened);
      if (weights_.edited[measurement.first_residual + 2 * k]) continue;
      if (!whitened.allFinite()) {
        own_.failure =
            fmt::format("landmark {} is behind the camera in {}", seen.landmark, image.name);
      }
      own_.cost += (weight * whitened).squaredNorm();
      if (equations_ == nullptr) continue;
      const Eigen::Matrix<double, 2, 6> by_pose = weight * whitening * residual.by_pose;
      sights.push_back({model_.solves_landmarks() ? landmark : Sight::fixed, by_pose,
                        -by_pose.leftCols<3>(), weight * whitened});
    }
    if (sights.empty()) return;
    ColumnPartials partials = flight_->partials();
    partials.transform(pose.by_state * view.by_flown);
    partials.add(model_.view_corrections, pose.by_state * view.by_corrections);
    for (const auto& [parameter, term, size] : terms.parts)
      partials.add(parameter, pose.by_terms.middleCols(term, size));
    equations_->images.push_back({partials.columns(), partials.matrix(), std::move(sights)});
  }

  // Godard et al. 2017, eq. 66: both arcs go on to the time of matching, each by its own dynamics.
  bool match(const Arc& next) {
    if (next.follows_gap) return true;
    ArcFlight later(model_, next, trial_.values, next.span.end, equations_ != nullptr);
    const double delay_s = next.matching_delay ? trial_.values(*next.matching_delay) : 0;
    if (!flight_->advance_to(arc().span.end) || !later.advance_to(next.span.start) ||
        !flight_->coast(delay_s) || !later.coast(delay_s)) {
      return false;
    }
    DynamicState arriving = flight_->impulsive_state();
    if (next.opening_impulse)
      arriving.velocity_m_s += next.opening_impulse->delta_v_m_s(trial_.values);
    const StateChange gap = later.impulsive_state() - arriving;
    const StateChange weights = matching_weights(model_, next, weights_.matching_slack);
    own_.cost += weights.cwiseProduct(gap).squaredNorm();
    if (weights(state_index::position) > 0)
      own_.largest_gap_m = gap.segment<3>(state_index::position).norm();
    if (equations_ != nullptr && !weights.isZero(0)) add_matching(next, later, gap, weights);
    return true;
  }

  void add_matching(const Arc& next, ArcFlight& later, const StateChange& gap,
                    const StateChange& weights) {
    // A turn of either attitude changes the turn between them through the inverse Jacobians.
    const Eigen::Matrix3d right =
        internal::right_jacobian(gap.segment<3>(state_index::attitude)).inverse();
    Eigen::MatrixXd by_earlier = Eigen::MatrixXd::Identity(state_index::size, state_index::size);
    Eigen::MatrixXd by_later = -by_earlier;
    by_earlier.block<3, 3>(state_index::attitude, state_index::attitude) = right.transpose();
    by_later.block<3, 3>(state_index::attitude, state_index::attitude) = -right;

    ColumnPartials partials = flight_->impulsive_partials();
    partials.transform(by_earlier);
    partials.add(by_later, later.impulsive_partials());
    if (next.opening_impulse) {
      partials.add(next.opening_impulse->components,
                   by_earlier.middleCols<3>(state_index::velocity) * next.opening_impulse->axes);
    }
    if (next.matching_delay)
      partials.add(*next.matching_delay,
                   by_earlier * flight_->impulsive_rate() + by_later * later.impulsive_rate());

    std::vector<Eigen::Index> rows;
    for (Eigen::Index k = 0; k < state_index::size; ++k) {
      if (weights(k) > 0) rows.push_back(k);
    }
    const Eigen::MatrixXd weighted = weights.asDiagonal() * partials.matrix();
    equations_->sets.push_back({partials.columns(), weighted(rows, Eigen::indexing::all),
                                weights.cwiseProduct(gap)(rows)});
  }

  const OrbitModel& model_;
  const Weights& weights_;
  const OrbitEstimate& trial_;
  std::size_t index_;
  Evaluation& whole_;
  ArcEquations* equations_;
  std::unique_ptr<ArcFlight> flight_;  // none for a run with no dynamics
  TrackingEvaluation tracking_;
  Evaluation own_;
};

}  // namespace

ImageTerms terms_of(const OrbitModel& model, const Measurement& image,
                    const Eigen::VectorXd& values) {
  ImageTerms terms{.parts = {{model.optical_frame, optical_index::shift, 4}}};
  for (const ParameterId part : model.alignments[image.camera].parts_at(image.time))
    terms.parts.push_back({part, optical_index::alignment, 3});
  if (image.pointing) terms.parts.push_back({*image.pointing, optical_index::alignment, 3});
  for (const auto& [parameter, term, size] : terms.parts)
    terms.values.segment(term, size) += values.segment(parameter, size);
  return terms;
}

BatchProblem::BatchProblem(const OrbitModel& laid_out)
    : model(laid_out), first_values(first_guess(laid_out)), estimate{.values = first_values} {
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

}  // namespace cometnav::inline odcore
