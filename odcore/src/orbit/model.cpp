#include "orbit/model.hpp"

#include <algorithm>
#include <set>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/rotation.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

struct StatePart {
  const char* name;
  const char* unit;
  Estimate Unknowns::*estimate;
};

constexpr StatePart state_parts[] = {{"position", "m", &Unknowns::position},
                                     {"velocity", "m/s", &Unknowns::velocity},
                                     {"attitude", "rad", &Unknowns::attitude},
                                     {"spin", "rad/s", &Unknowns::spin},
                                     {"comet_position", "m", &Unknowns::comet_position},
                                     {"comet_velocity", "m/s", &Unknowns::comet_velocity}};

// An a priori solution's states come later, and then the tables need not reach the epoch.
DynamicState state_at_epoch(const OrbitModel& model) {
  DynamicState state;
  if (model.dynamics.integrates_attitude || model.dynamics.integrates_comet_orbit)
    take_comet_from_tables(model.dynamics, model.epoch, state);
  if (model.run.initial_state) {
    state.position_m = model.run.initial_state->spacecraft.position_m;
    state.velocity_m_s = model.run.initial_state->spacecraft.velocity_m_s;
  }
  return state;
}

void prepare_tracking(OrbitModel& model) {
  const OrbitRun& run = model.run;
  const auto is_tracked = [](const MeasurementGroup& group) { return !group.tracking.empty(); };
  if (std::ranges::none_of(run.measurements, is_tracked)) return;
  if (!run.tracking) throw InputError("the run has tracking measurements, but no tracking model");
  if (run.sequential) throw InputError("the sequential filter cannot take tracking; use the batch");
  model.tracking =
      std::make_unique<TrackingLayout>(run, *run.tracking, *model.motion, model.warnings);
}

void check_model_parameters(const OrbitModel& model) {
  std::set<std::string> declared;
  for (const MeasurementParameter& each : model.measurement_parameters) declared.insert(each.name);
  for (const auto& force : model.dynamics.forces) {
    for (const ModelParameter& each : force->coefficients()) declared.insert(each.name);
  }
  for (const auto& [name, estimate] : model.run.unknowns.model_parameters) {
    if (!declared.contains(name))
      throw InputError(name + " is to be estimated, but no force or measurement model has it");
  }
}

}  // namespace

OrbitModel::OrbitModel(const OrbitRun& given, const std::function<void(OrbitModel&)>& amend,
                       const std::optional<Span>& planned)
    : run(given), planned_span(planned), motion(motion_of(given)), dynamics(given.dynamics) {
  motion->prepare(*this);
  prepare_tracking(*this);
  const std::vector<Measurement> measurements = list_measurements(*this);
  lay_out_arcs(*this, measurements);
  motion->add_parameters(*this);
  add_measurements(*this, measurements);
  if (!planned_span) check_model_parameters(*this);
  apply_apriori(*this);
  add_constraints(*this);
  if (amend) amend(*this);
  parameters.assign_columns();

  for (const auto& [quantity, coefficient] : quantities) {
    for (Eigen::Index k = 0; k < quantity.size(); ++k) {
      const auto estimated = [&](ParameterId first) {
        return parameters[first + k].column != Parameter::no_column;
      };
      if (estimated(quantity.constant()) ||
          (!quantity.batch_starts().empty() && estimated(quantity.batch(0)))) {
        varied.push_back(coefficient + k);
      }
      if (coefficient == coefficient_index::gm &&
          !(parameters[quantity.constant()].about.value > 0))
        throw InputError(
            "the comet needs a mass: give gm_m3_s2 in the body file, or gm an apriori");
    }
  }
  if (!solves() && !parameters.estimated().empty())
    throw InputError("parameters are considered, but none is solved for");
}

Estimate estimate_of(const ModelParameter& parameter, const Unknowns& unknowns) {
  const auto found = unknowns.model_parameters.find(parameter.name);
  return found == unknowns.model_parameters.end() ? Estimate() : found->second;
}

QuantityName state_name(Eigen::Index first_component, const std::string& prefix) {
  const StatePart& part = state_parts[first_component / 3];
  return {prefix + part.name, part.unit, xyz_components};
}

DynamicState state_of(const StateValues& values) {
  using namespace state_index;
  return {.position_m = values.segment<3>(position),
          .velocity_m_s = values.segment<3>(velocity),
          .body_from_j2000 = internal::rotation_by(-values.segment<3>(attitude)),
          .spin_rad_s = values.segment<3>(spin),
          .comet_position_m = values.segment<3>(comet_position),
          .comet_velocity_m_s = values.segment<3>(comet_velocity)};
}

StateValues values_of(const DynamicState& state) {
  StateValues values;
  values << state.position_m, state.velocity_m_s, -internal::turn_of(state.body_from_j2000),
      state.spin_rad_s, state.comet_position_m, state.comet_velocity_m_s;
  return values;
}

// The epoch's state has the a priori information. The others are free, and held by the matching.
void add_arc_states(OrbitModel& model) {
  const Unknowns& unknowns = model.run.unknowns;
  if (!unknowns.attitude.apriori.empty() || !unknowns.attitude.start.empty())
    throw InputError("attitude: its a priori value is the body's rotation, or a saved solution's");
  const StateValues nominal = values_of(state_at_epoch(model));
  const bool solves =
      unknowns.position.role == Role::solved || unknowns.velocity.role == Role::solved;
  const Estimate free{.role = solves ? Role::solved : Role::fixed, .sigma = {unconstrained}};

  for (std::size_t index = 0; index < model.arcs.size(); ++index) {
    Arc& arc = model.arcs[index];
    const bool at_epoch = index == model.epoch_arc;
    arc.state = model.parameters.size();
    for (Eigen::Index first = 0; first < state_index::size; first += 3) {
      const Estimate& estimate = at_epoch ? unknowns.*state_parts[first / 3].estimate : free;
      const QuantityName name = state_name(first, at_epoch ? "" : fmt::format("arc[{}].", index));
      if (estimate.batches) throw InputError(name.name + ": a state has no batches");
      const Quantity added(name, nominal.segment<3>(first),
                           integrates(model.dynamics, first) ? estimate : Estimate{}, arc.span,
                           model.parameters);
      for (ParameterId id = added.constant(); id < model.parameters.size(); ++id) {
        model.parameters[id].about.time = arc.span.start;
        if (!at_epoch) model.parameters[id].about.kind = ParameterEstimate::Kind::arc_state;
      }
    }
    if (model.dynamics.integrates_attitude)
      model.parameters.mark_rotation(arc.state + state_index::attitude);
  }
}

}  // namespace odcore
}  // namespace cometnav
