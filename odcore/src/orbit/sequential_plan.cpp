#include "orbit/sequential_plan.hpp"

#include <algorithm>
#include <cmath>

#include "cometnav/astro/error.hpp"

#include "orbit/arc_matching.hpp"
#include "orbit/results.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

using Target = FilterVariable::Target;

// The filter needs finite sigmas. This many times what is known says nothing that matters.
constexpr double wide = 1e4;

[[noreturn]] void reject_sequential(const std::string& what) {
  throw InputError("the sequential filter cannot " + what + "; use the batch");
}

double finite_sigma(const Parameter& parameter) {
  if (!std::isfinite(parameter.about.apriori_sigma))
    throw InputError("the sequential filter needs a sigma for " + parameter.about.name);
  return parameter.about.apriori_sigma * (parameter.linked ? wide : 1);
}

// What is held gets the sigma to which arcs are matched.
StateChange state_sigmas(const OrbitModel& model, const DynamicState& state) {
  const double free[] = {10 * state.position_m.norm(),
                         1 + 10 * state.velocity_m_s.norm(),
                         1,
                         state.spin_rad_s.norm(),
                         1e9,
                         100};
  StateChange sigmas;
  for (Eigen::Index k = 0; k < state_index::size; ++k) {
    const Parameter& parameter = model.parameters[model.arcs[0].state + k];
    if (parameter.about.role == Role::considered) reject_sequential("consider a state");
    if (parameter.about.role == Role::fixed) {
      sigmas(k) = matching_sigmas(ArcOptions())(k);
    } else {
      sigmas(k) =
          std::isfinite(parameter.about.apriori_sigma) ? finite_sigma(parameter) : free[k / 3];
    }
  }
  return sigmas;
}

class VariableLister {
 public:
  VariableLister(const OrbitModel& model, SequentialPlan& plan) : model_(model), plan_(plan) {}

  void list(Role role) {
    role_ = role;
    for (const auto& [quantity, coefficient] : model_.quantities)
      add_quantity(quantity, Target::coefficient, coefficient, plan_.setup.coefficients.data());
    for (Eigen::Index k = 0; k < 4; ++k) {
      add_constant(model_.optical_frame + k, Target::optical_frame, k,
                   plan_.setup.optical_frame.data());
    }
    for (Eigen::Index camera = 0; camera < std::ssize(model_.alignments); ++camera) {
      add_quantity(model_.alignments[camera], Target::alignment, 3 * camera,
                   plan_.setup.alignments_rad.data());
    }
    for (Eigen::Index k = 0; k < std::ssize(model_.measurement_parameters); ++k) {
      add_quantity(model_.measurement_parameters[k].quantity, Target::model_parameter, k,
                   plan_.setup.model_parameters.data());
    }
  }

 private:
  void add_constant(ParameterId id, Target target, Eigen::Index index, double* fixed_values) {
    const Parameter& parameter = model_.parameters[id];
    fixed_values[index] = parameter.about.role == Role::fixed ? parameter.about.apriori : 0;
    if (parameter.about.role != role_) return;
    plan_.unknowns[id] = plan_.first_variable + std::ssize(plan_.setup.variables);
    plan_.setup.variables.push_back({target, index, parameter.about.apriori,
                                     finite_sigma(parameter), role_ == Role::considered});
  }

  void add_quantity(const Quantity& quantity, Target target, Eigen::Index index,
                    double* fixed_values) {
    for (Eigen::Index k = 0; k < quantity.size(); ++k) {
      add_constant(quantity.constant() + k, target, index + k, fixed_values);
      if (quantity.batch_starts().empty()) continue;
      const Parameter& first = model_.parameters[quantity.batch(0) + k];
      if (first.about.role != role_) continue;
      if (role_ == Role::considered) reject_sequential("consider batches");
      for (const Epoch& time : quantity.batch_starts())
        plan_.batch_starts.emplace(time, plan_.setup.variables.size());
      plan_.setup.variables.push_back(
          {target, index + k, 0, finite_sigma(first), false, quantity.process()});
    }
  }

  const OrbitModel& model_;
  SequentialPlan& plan_;
  Role role_ = Role::solved;
};

// A process's own links are the filter's business.
void gather_links(const Parameters& parameters, const Eigen::VectorXd& start,
                  SequentialPlan& plan) {
  const Eigen::VectorXd steps = parameters.steps_to_apriori(start);
  const Eigen::Index columns = plan.first_variable + std::ssize(plan.setup.variables);
  plan.link_partials.resize(0, columns);
  for (const Link& link : parameters.links()) {
    if (link.of_process) continue;
    const Eigen::Index rows = link.weights.rows();
    plan.link_partials.conservativeResizeLike(
        Eigen::MatrixXd::Zero(plan.link_partials.rows() + rows, columns));
    plan.link_residuals.conservativeResize(plan.link_partials.rows());
    plan.link_residuals.tail(rows) = link.weights * steps(link.parameters) + link.constants;
    for (Eigen::Index k = 0; k < link.weights.cols(); ++k) {
      const auto unknown = plan.unknowns.find(link.parameters[k]);
      if (unknown == plan.unknowns.end())
        reject_sequential("constrain " + parameters[link.parameters[k]].about.name);
      plan.link_partials.col(unknown->second).tail(rows) = link.weights.col(k);
    }
  }
}

}  // namespace

SequentialPlan::SequentialPlan(const BatchProblem& problem) {
  const OrbitModel& model = problem.model;
  const OrbitRun& run = model.run;
  if (model.arcs.size() > 1) reject_sequential("take measurements from before its epoch");
  if (model.solves_landmarks()) reject_sequential("solve for landmarks");
  if (run.reweighting) reject_sequential("reweight");
  if (run.unknowns.manoeuvres.role == Role::considered ||
      run.unknowns.off_loadings == Role::considered)
    reject_sequential("consider impulses");

  for (ParameterId k = 0; k < view_index::size; ++k) {
    const ParameterEstimate& about = model.parameters[model.view_corrections + k].about;
    if (about.role != Role::fixed || about.value != 0) reject_sequential("take " + about.name);
  }
  for (const Impulse& impulse : model.arcs[0].impulses) {
    const Manoeuvre* burn = impulse.manoeuvre;
    if (burn == nullptr) continue;
    if (burn->duration_s > 0) reject_sequential("take the duration_s of " + burn->name);
    if (burn->sigma_m_s && !burn->direction)
      reject_sequential("take the sigma_m_s of " + burn->name + ", which has no direction");
  }

  // It starts from the a priori values, wherever they mean anything.
  Eigen::VectorXd start = problem.estimate.values;
  for (const ParameterId id : model.parameters.estimated()) {
    const ParameterEstimate& about = model.parameters[id].about;
    if (std::isfinite(about.apriori_sigma)) start(id) = about.apriori;
  }
  const DynamicState state = state_of(start.segment<state_index::size>(model.arcs[0].state));
  setup = {.time = model.epoch,
           .state = state,
           .state_sigmas = state_sigmas(model, state),
           .coefficients = model.coefficients,
           .alignments_rad = Eigen::VectorXd(3 * model.alignments.size()),
           .pointing_sigma_rad = run.unknowns.pointing_sigma_rad,
           .gate_sigmas = run.editing ? run.editing->reject_sigmas : unconstrained,
           .max_landmarks = 0,
           .model_parameters = Eigen::VectorXd(model.measurement_parameters.size())};
  for (const Measurement& measurement : model.arcs[0].measurements)
    setup.max_landmarks = std::max(setup.max_landmarks, measurement.readings);

  for (const Eigen::Index k : integrated_components(model))
    unknowns[model.arcs[0].state + k] = first_variable++;
  VariableLister lister(model, *this);
  lister.list(Role::solved);
  lister.list(Role::considered);
  gather_links(model.parameters, start, *this);
}

}  // namespace odcore
}  // namespace cometnav
