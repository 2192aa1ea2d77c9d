// The equations that come from no measurement.
#include <algorithm>
#include <cmath>

#include "cometnav/internal/rotation.hpp"

#include "orbit/batch_problem.hpp"
#include "orbit/column_partials.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

// Of the landmarks' mean displacement in each net motion that is ruled out.
constexpr double net_motion_sigma_m = 1e-4;

double evaluate_parameter_priors(const Parameters& parameters, const Eigen::VectorXd& values,
                                 LinearProblem* equations) {
  const Eigen::VectorXd steps = parameters.steps_to_apriori(values);
  Eigen::VectorXd weights(parameters.solved());
  Eigen::VectorXd offsets(parameters.solved());
  for (Eigen::Index column = 0; column < parameters.solved(); ++column) {
    const ParameterId id = parameters.estimated()[column];
    weights(column) = parameters[id].linked ? 0 : 1 / parameters[id].about.apriori_sigma;
    offsets(column) = steps(id);
  }
  double cost = weights.cwiseProduct(offsets).squaredNorm();
  for (const Link& link : parameters.links()) {
    Equations rows{.residuals = link.weights * steps(link.parameters) + link.constants};
    cost += rows.residuals.squaredNorm();
    if (equations == nullptr) continue;
    rows.partials = link.weights;
    for (const ParameterId id : link.parameters) rows.columns.push_back(parameters[id].column);
    equations->links.push_back(std::move(rows));
  }
  if (equations != nullptr) {
    equations->solved = parameters.solved();
    equations->considered_sigmas = parameters.considered_sigmas();
    equations->prior_weights = weights;
    equations->prior_offsets = offsets;
  }
  return cost;
}

// |delta v| = its calibrated size, for a burn with no direction. That is too far from linear until
// the data have given it one, so it waits for the arcs to be matched closely.
double evaluate_burn_sizes(const OrbitModel& model, const Eigen::VectorXd& values,
                           const Weights& weights, LinearProblem* equations) {
  double cost = 0;
  const auto add = [&](const Impulse& impulse) {
    const Manoeuvre* burn = impulse.manoeuvre;
    if (burn == nullptr || burn->direction || !burn->sigma_m_s || impulse.time >= model.data.end)
      return;
    const Eigen::Vector3d delta_v_m_s = impulse.delta_v_m_s(values);
    const double residual = (burn->delta_v_m_s - delta_v_m_s.norm()) / *burn->sigma_m_s;
    cost += residual * residual;
    if (equations == nullptr) return;
    ColumnPartials partials(model.parameters, 1);
    partials.add(impulse.components, delta_v_m_s.normalized().transpose() / *burn->sigma_m_s);
    equations->links.push_back(
        {partials.columns(), partials.matrix(), Eigen::VectorXd::Constant(1, residual)});
  };
  if (weights.matching_slack > 1) return 0;
  for (const Arc& arc : model.arcs) {
    if (arc.opening_impulse) add(*arc.opening_impulse);
    std::ranges::for_each(arc.impulses, add);
  }
  return cost;
}

// The sums of d, of u x d and of u . d over the landmarks, for changes d at places u from their
// centroid. One seen only once is left out, since it could take up all of them along its ray.
Eigen::MatrixXd net_motion_rows(const OrbitModel& model) {
  const LandmarkEstimate& wanted = model.run.unknowns.landmarks;
  Eigen::Vector3d centroid_m = Eigen::Vector3d::Zero();
  double count = 0;
  for (const ModelLandmark& landmark : model.landmarks) {
    if (landmark.sightings > 1) centroid_m += (landmark.apriori.position_m - centroid_m) / ++count;
  }
  Eigen::MatrixXd motions = Eigen::MatrixXd::Zero(7, 3 * std::ssize(model.landmarks));
  for (Eigen::Index k = 0; k < std::ssize(model.landmarks); ++k) {
    if (model.landmarks[k].sightings < 2) continue;
    const Eigen::Vector3d place_m = model.landmarks[k].apriori.position_m - centroid_m;
    motions.middleCols<3>(3 * k) << Eigen::Matrix3d::Identity(), internal::cross_matrix(place_m),
        place_m.transpose();
  }
  std::vector<Eigen::Index> rows;
  for (Eigen::Index row = 0; row < 7; ++row) {
    const bool held = row < 3   ? wanted.no_net_shift
                      : row < 6 ? wanted.no_net_rotation
                                : wanted.no_net_scale;
    const double norm = motions.row(row).norm();
    if (!held || norm == 0) continue;
    motions.row(row) /= norm * std::sqrt(count) * net_motion_sigma_m;
    rows.push_back(row);
  }
  return motions(rows, Eigen::indexing::all);
}

double evaluate_landmark_priors(const OrbitModel& model, const OrbitEstimate& trial,
                                LinearProblem* equations) {
  double cost = 0;
  Eigen::VectorXd offsets_m(3 * model.landmarks.size());
  for (Eigen::Index k = 0; k < std::ssize(model.landmarks); ++k) {
    const LandmarkPrior prior{model.landmarks[k].sigma_m.cwiseInverse(),
                              model.landmarks[k].apriori.position_m - trial.landmarks_m[k]};
    offsets_m.segment<3>(3 * k) = prior.offset;
    cost += prior.weight.cwiseProduct(prior.offset).squaredNorm();
    if (equations != nullptr) equations->landmarks.push_back(prior);
  }
  const Eigen::MatrixXd rows = net_motion_rows(model);
  const Eigen::VectorXd residuals = rows * offsets_m;
  if (equations != nullptr) {
    equations->landmark_constraints = rows;
    equations->landmark_constraint_residuals = residuals;
  }
  return cost + residuals.squaredNorm();
}

}  // namespace

double evaluate_priors(const OrbitModel& model, const OrbitEstimate& trial, const Weights& weights,
                       LinearProblem* equations) {
  double cost = evaluate_parameter_priors(model.parameters, trial.values, equations);
  cost += evaluate_burn_sizes(model, trial.values, weights, equations);
  if (model.solves_landmarks()) cost += evaluate_landmark_priors(model, trial, equations);
  return cost;
}

}  // namespace odcore
}  // namespace cometnav
