// The parameters with their sigmas, and what follows from them.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "cometnav/internal/rotation.hpp"

#include "orbit/results.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

// A function of the parameters from `first` on, with this gradient by them.
ParameterEstimate derived(ParameterEstimate estimate, ParameterId first,
                          const Eigen::RowVectorXd& gradient, const Parameters& parameters,
                          const BlockSrif& information) {
  ColumnPartials partials(parameters, 1);
  partials.add(first, gradient);
  estimate.kind = ParameterEstimate::Kind::derived;
  if (partials.columns().empty()) {
    estimate.role = Role::fixed;
    return estimate;
  }
  const auto [filter, consider] =
      mapped(partials.matrix(), information.covariance(partials.columns()));
  estimate.filter_sigma = std::sqrt(filter(0, 0));
  estimate.sigma = std::sqrt(consider(0, 0));
  return estimate;
}

void list_manoeuvre(const BatchProblem& problem, const Impulse& impulse,
                    const BlockSrif& information, OrbitSolution& solution) {
  if (impulse.manoeuvre == nullptr || impulse.time >= problem.model.data.end) return;
  const Parameters& parameters = problem.model.parameters;
  const Eigen::Vector3d delta_v_m_s = impulse.delta_v_m_s(problem.estimate.values);
  const Eigen::Vector3d along = delta_v_m_s.normalized();
  const ParameterEstimate size =
      derived({.name = impulse.manoeuvre->name + ".delta_v",
               .unit = "m/s",
               .role = parameters[impulse.components].about.role,
               .time = impulse.time,
               .apriori = impulse.manoeuvre->delta_v_m_s,
               .value = delta_v_m_s.norm()},
              impulse.components, along.transpose() * impulse.axes, parameters, information);
  solution.parameters.push_back(size);
  solution.manoeuvres.push_back({*impulse.manoeuvre,
                                 impulse.time + problem.estimate.values(impulse.delay), delta_v_m_s,
                                 size.sigma});
}

// The right ascension and declination of the spin vector, and its period.
Eigen::Vector3d spin_elements(const Eigen::Vector3d& spin_rad_s) {
  return {std::fmod(degrees(std::atan2(spin_rad_s.y(), spin_rad_s.x())) + 360, 360),
          degrees(std::asin(spin_rad_s.normalized().z())),
          2 * std::numbers::pi / spin_rad_s.norm() / 3600};
}

void list_spin(const BatchProblem& problem, const BlockSrif& information, OrbitSolution& solution) {
  const OrbitModel& model = problem.model;
  const ParameterId first = model.arcs[model.epoch_arc].state;
  StateValues apriori;
  for (Eigen::Index k = 0; k < apriori.size(); ++k)
    apriori(k) = model.parameters[first + k].about.apriori;
  const DynamicState before = state_of(apriori);
  const DynamicState state = state_of(problem.estimate.values.segment<state_index::size>(first));
  const Eigen::Vector3d spin = state.body_from_j2000.transpose() * state.spin_rad_s;
  if (spin.head<2>().isZero(0)) return;

  const Eigen::Vector3d elements = spin_elements(spin);
  const Eigen::Vector3d earlier =
      spin_elements(before.body_from_j2000.transpose() * before.spin_rad_s);
  const Eigen::Vector3d east = Eigen::Vector3d::UnitZ().cross(spin).normalized();
  Eigen::Matrix3d by_spin;
  by_spin << degrees(1) * east.transpose() / spin.head<2>().norm(),
      degrees(1) * spin.cross(east).transpose() / spin.squaredNorm(),
      -elements.z() * spin.transpose() / spin.squaredNorm();
  Eigen::Matrix<double, 3, 6> by_state;
  by_state << -internal::cross_matrix(state.spin_rad_s), Eigen::Matrix3d::Identity();
  by_state = by_spin * state.body_from_j2000.transpose() * by_state;

  constexpr const char* names[] = {"pole_ra", "pole_dec", "period"};
  for (int k = 0; k < 3; ++k) {
    solution.parameters.push_back(derived({.name = names[k],
                                           .unit = k < 2 ? "deg" : "h",
                                           .time = model.epoch,
                                           .apriori = earlier(k),
                                           .value = elements(k)},
                                          first + state_index::attitude, by_state.row(k),
                                          model.parameters, information));
  }
}

void list_landmarks(const BatchProblem& problem, const BlockSrif& information,
                    OrbitSolution& solution) {
  const auto covariances = information.landmark_covariances();
  for (std::size_t k = 0; k < covariances.size(); ++k) {
    const Landmark& apriori = problem.model.landmarks[k].apriori;
    const Eigen::Vector3d& position_m = problem.estimate.landmarks_m[k];
    solution.landmarks.push_back({{apriori.id, position_m},
                                  position_m - apriori.position_m,
                                  covariances[k].consider.diagonal().cwiseSqrt()});
  }
  std::sort(solution.landmarks.begin(), solution.landmarks.end(),
            [](const auto& a, const auto& b) { return a.landmark.id < b.landmark.id; });
}

}  // namespace

void list_estimates(const BatchProblem& problem, const BlockSrif& information,
                    OrbitSolution& solution) {
  const OrbitModel& model = problem.model;
  const Parameters& parameters = model.parameters;
  const Covariances<Eigen::VectorXd> variances = information.variances();
  const Eigen::VectorXd steps = parameters.steps_to_apriori(problem.estimate.values);
  for (const ParameterId id : parameters.estimated()) {
    ParameterEstimate estimate = parameters[id].about;
    const Eigen::Index column = parameters[id].column;
    const bool solved = estimate.role == Role::solved;
    estimate.value = problem.estimate.values(id);
    estimate.sigma = solved ? std::sqrt(variances.consider(column)) : estimate.apriori_sigma;
    estimate.filter_sigma = solved ? std::sqrt(variances.filter(column)) : 0;
    if (estimate.time && !std::isfinite(estimate.apriori_sigma))
      estimate.apriori = problem.first_values(id);
    // The attitude at the epoch is shown as the turn from its a priori value.
    if (parameters.is_rotation(id) && estimate.kind == ParameterEstimate::Kind::global) {
      estimate.apriori = 0;
      estimate.value = -steps(id);
    }
    solution.parameters.push_back(std::move(estimate));
  }
  if (model.run.unknowns.attitude.role != Role::fixed ||
      model.run.unknowns.spin.role != Role::fixed)
    list_spin(problem, information, solution);
  for (const Arc& arc : model.arcs) {
    if (arc.opening_impulse && std::isfinite(arc.matching_sigmas(state_index::velocity)))
      list_manoeuvre(problem, *arc.opening_impulse, information, solution);
    for (const Impulse& impulse : arc.impulses)
      list_manoeuvre(problem, impulse, information, solution);
  }
  std::stable_sort(solution.parameters.begin(), solution.parameters.end(),
                   [](const auto& a, const auto& b) { return a.kind < b.kind; });
  if (model.solves_landmarks()) list_landmarks(problem, information, solution);
}

}  // namespace odcore
}  // namespace cometnav
