// What one run hands on to the next.
#include <algorithm>

#include "orbit/flight.hpp"
#include "orbit/results.hpp"

namespace cometnav {
inline namespace odcore {

// The states are mapped to the last measurement. Batches and impulses have done their work by then.
void save_solution(const BatchProblem& problem, const BlockSrif& information,
                   OrbitSolution& solution) {
  const OrbitModel& model = problem.model;
  const Parameters& parameters = model.parameters;
  const Arc& last = model.arcs.back();
  ArcFlight flight(model, last, problem.estimate.values, last.span.end, true);
  if (!flight.advance_to(last.span.end)) return;

  const std::vector<Eigen::Index> components = integrated_components(model);
  const std::vector<ParameterId> constants = saved_constants(model);
  const Eigen::Index size = std::ssize(components) + std::ssize(constants);
  ColumnPartials partials(parameters, size);
  partials.add(Eigen::MatrixXd::Identity(state_index::size, state_index::size)(
                   components, Eigen::indexing::all),
               flight.partials());
  for (Eigen::Index k = 0; k < std::ssize(constants); ++k)
    partials.add(constants[k], Eigen::VectorXd::Unit(size, std::ssize(components) + k));

  // The prime meridian's offset is that at the epoch, which moves too.
  Eigen::VectorXd values = problem.estimate.values;
  const ParameterId meridian = model.view_corrections + view_index::meridian;
  const ParameterId rate = model.view_corrections + view_index::spin_rate;
  values(meridian) += (model.data.end - model.epoch) * values(rate);
  if (const auto found = std::ranges::find(constants, meridian); found != constants.end()) {
    partials.add(rate, std::ssize(components) + (found - constants.begin()),
                 model.data.end - model.epoch);
  }
  solution.saved = name_saved(model, flight.state(), values(constants));
  solution.saved.covariance =
      mapped(partials.matrix(), information.covariance(partials.columns())).consider;
  for (const LandmarkFit& fit : solution.landmarks) {
    solution.saved.landmarks.push_back(fit.landmark);
    solution.saved.landmark_sigmas_m.push_back(fit.sigma_m);
  }

  std::vector<Eigen::Index> considered;
  for (const ParameterId id : constants) {
    if (parameters[id].about.role == Role::considered)
      considered.push_back(parameters[id].column - parameters.solved());
  }
  const Eigen::MatrixXd by_all = partials.matrix().topRows(size - std::ssize(considered)) *
                                 information.sensitivity(partials.columns());
  solution.sensitivity = by_all(Eigen::indexing::all, considered);
}

std::vector<Eigen::Index> integrated_components(const OrbitModel& model) {
  std::vector<Eigen::Index> components;
  for (Eigen::Index k = 0; k < state_index::size; ++k) {
    if (integrates(model.dynamics, k)) components.push_back(k);
  }
  return components;
}

std::vector<ParameterId> saved_constants(const OrbitModel& model) {
  std::vector<ParameterId> constants;
  for (const ParameterId id : model.parameters.estimated()) {
    const ParameterEstimate& about = model.parameters[id].about;
    if (about.kind == ParameterEstimate::Kind::global && !about.time) constants.push_back(id);
  }
  return constants;
}

Apriori name_saved(const OrbitModel& model, const DynamicState& state,
                   const Eigen::VectorXd& constants) {
  const std::vector<Eigen::Index> components = integrated_components(model);
  Apriori saved{.epoch = model.data.end,
                .values = Eigen::VectorXd(std::ssize(components) + constants.size()),
                .reference_radius_m = model.dynamics.harmonics.reference_radius_m};
  saved.values << values_of(state)(components), constants;
  for (const Eigen::Index k : components)
    saved.names.push_back(model.parameters[model.arcs[model.epoch_arc].state + k].about.name);
  for (const ParameterId id : saved_constants(model))
    saved.names.push_back(model.parameters[id].about.name);
  return saved;
}

}  // namespace odcore
}  // namespace cometnav
