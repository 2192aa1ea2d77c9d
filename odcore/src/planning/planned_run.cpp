#include "planning/planned_run.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"

#include "orbit/flight.hpp"
#include "orbit/results.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

constexpr double longest_planned_arc_s = 48 * hour_s;
constexpr double batches_in_planned_arc = 16;
// Three sigmas of the position over the distance. Beyond it the errors curve round the body.
constexpr double most_linear_share = 1.0 / 3;

bool is_saved(const OrbitRun& run, std::string_view name) {
  return run.apriori && std::ranges::count(run.apriori->names, name) > 0;
}

bool has_finite_sigma(const Estimate& estimate) {
  return !estimate.sigma.empty() &&
         std::ranges::all_of(estimate.sigma, [](double sigma) { return std::isfinite(sigma); });
}

// Arcs are matched only if the state is solved for. One that is exact gets the matching's sigma.
void give_state_a_role(OrbitRun& run) {
  Unknowns& unknowns = run.unknowns;
  for (const auto& [state, exact] : {std::pair{&unknowns.position, run.arcs.position_sigma_m},
                                     {&unknowns.velocity, run.arcs.velocity_sigma_m_s}}) {
    state->role = Role::solved;
    if (state->sigma.empty()) state->sigma = {unconstrained};
    for (double& sigma : state->sigma) {
      if (sigma == 0 || (run.measurements.empty() && !std::isfinite(sigma))) sigma = exact;
    }
  }
}

// With no data it is all one whether an error is solved for or considered, but only what is solved
// for is sparse, or may be correlated.
void solve_for_what_grows_with_the_span(Unknowns& unknowns) {
  for (Role* role :
       {&unknowns.acceleration.role, &unknowns.srp_scale.role, &unknowns.drag_scale.role,
        &unknowns.manoeuvres.role, &unknowns.off_loadings}) {
    if (*role == Role::considered) *role = Role::solved;
  }
}

OrbitRun as_planned(OrbitRun run) {
  run.sequential = false;
  run.first_guess.reset();
  run.prediction_s = 0;
  run.arcs = {.length_s = std::min(run.arcs.length_s, longest_planned_arc_s)};
  if (const auto& noise = run.unknowns.acceleration.batches; noise && noise->breaks.empty())
    run.arcs.length_s = std::min(run.arcs.length_s, batches_in_planned_arc * noise->length_s);
  give_state_a_role(run);
  if (run.measurements.empty()) solve_for_what_grows_with_the_span(run.unknowns);
  std::erase_if(run.unknowns.alignment_of, [&run](const auto& entry) {
    return std::ranges::none_of(run.measurements, [&entry](const MeasurementGroup& group) {
      return std::ranges::count(group.images, entry.first, &ImageObservation::camera) > 0;
    });
  });
  return run;
}

Span span_to(const OrbitRun& run, const Epoch& end) {
  const Epoch start = start_of(run);
  const Span span{std::min(start, end), std::max(start, end)};
  for (const Manoeuvre& burn : run.manoeuvres) {
    if (burn.direction || burn.time < span.start || burn.time >= span.end) continue;
    throw InputError(
        fmt::format("the manoeuvre {} at {} UTC has no direction, so it cannot be flown", burn.name,
                    burn.time.iso(TimeScale::utc)));
  }
  return span;
}

// Apart from the state, and from what only measurements feel.
bool has_uncertain_motion(const OrbitModel& model) {
  const auto is_uncertain = [&model](ParameterId id) {
    const ParameterEstimate& about = model.parameters[id].about;
    const ParameterId state = model.arcs[model.epoch_arc].state;
    return id < model.optical_frame && about.kind != ParameterEstimate::Kind::arc_state &&
           (id < state || id >= state + 6);
  };
  return std::ranges::any_of(model.parameters.estimated(), is_uncertain);
}

void warn_of_exact_parts(const OrbitModel& model, bool has_exact_state, OrbitSolution& orbit) {
  const Unknowns& unknowns = model.run.unknowns;
  if (has_exact_state) {
    orbit.warnings.emplace_back(
        "the sigmas take the first state as exact; give initial_state a sigma_m and a sigma_m_s");
  }
  if (unknowns.acceleration.role == Role::fixed) {
    orbit.warnings.emplace_back(
        "the sigmas have no process noise, so they will be too small; put a line such as "
        "\"stochastic_acceleration: {batch_h: 6, sigma_m_s2: 5.0e-9}\" under solve_for");
  }
  if (unknowns.manoeuvres.role == Role::fixed && !orbit.manoeuvres.empty()) {
    orbit.warnings.emplace_back(
        "the sigmas take the manoeuvres as exact; put \"manoeuvres: {}\" under solve_for");
  }
}

void warn_of_curved_errors(const Epoch& epoch, OrbitSolution& orbit) {
  const OrbitPoint* nearest = nullptr;
  for (const OrbitPoint& point : orbit.trajectory) {
    const double sigma_m = std::sqrt(point.covariance.topLeftCorner<3, 3>().trace());
    if (3 * sigma_m > most_linear_share * point.state.position_m.norm() &&
        (nearest == nullptr || std::abs(point.time - epoch) < std::abs(nearest->time - epoch))) {
      nearest = &point;
    }
  }
  if (nearest == nullptr) return;
  orbit.warnings.push_back(
      fmt::format("at {} UTC three sigmas exceed a third of the distance; a linear covariance "
                  "describes errors of that size only roughly",
                  nearest->time.iso(TimeScale::utc, 0)));
}

std::optional<Epoch> last_measurement_of(const OrbitModel& model) {
  std::optional<Epoch> last;
  for (const auto& arc : model.arcs) {
    if (!arc.measurements.empty()) last = arc.measurements.back().time;
  }
  return last;
}

void add_covariances(const BatchProblem& problem, CovarianceForecast& forecast) {
  OrbitSolution& orbit = forecast.orbit;
  const LinearProblem equations = problem.linearise();
  if (!all_finite(equations))
    throw InputError("the nominal trajectory, or a measurement of it, cannot be computed");
  const BlockSrif information(equations);
  if (!information.undetermined().empty()) {
    orbit.status = OrbitStatus::undetermined;
    orbit.reason = name_undetermined(problem.model, information);
    return;
  }
  map_trajectory(problem, &information, orbit, &forecast.shares);
  list_estimates(problem, information, orbit);
  if (problem.model.epoch < problem.model.data.end) save_solution(problem, information, orbit);
  add_cautions(problem.model, orbit);
}

}  // namespace

Departure departure_of(const OrbitRun& run, const Epoch& end) {
  OrbitRun bare = run;
  bare.measurements.clear();
  bare = as_planned(std::move(bare));
  const OrbitModel model(bare, {}, span_to(run, end));
  const Eigen::VectorXd values = model.parameters.start_values();
  Departure from{model.dynamics, coefficients_at(model, values, model.epoch), model.epoch,
                 state_of(values.segment<state_index::size>(model.arcs[model.epoch_arc].state))};
  for (const Burn& burn : burns_of(model, values)) {
    if (const Manoeuvre* planned = burn.impulse->manoeuvre)
      from.kicks.push_back({planned->name, planned->time, burn.impulse->delta_v_m_s(values)});
  }
  return from;
}

void require_followed(const NominalPath& path) {
  if (path.ending() != NominalPath::Ending::lost) return;
  throw InputError(fmt::format(
      "the trajectory cannot be followed past {} UTC: it falls into the centre, or it makes too "
      "many turns",
      path.end().iso(TimeScale::utc, 0)));
}

CovarianceForecast analyse_linearly(OrbitRun run, const Epoch& end, std::span<const Epoch> times) {
  const bool has_exact_state = run.measurements.empty() && !is_saved(run, "position.x") &&
                               !has_finite_sigma(run.unknowns.position) &&
                               !has_finite_sigma(run.unknowns.velocity);
  run = as_planned(std::move(run));
  OrbitModel model(run, {}, span_to(run, end));
  model.output_times.assign(times.begin(), times.end());
  const BatchProblem problem(model);

  const std::optional<Epoch> last_measurement = last_measurement_of(model);
  CovarianceForecast forecast{.last_measurement = last_measurement.value_or(model.epoch)};
  OrbitSolution& orbit = forecast.orbit;
  orbit = {.status = OrbitStatus::converged,
           .warnings = model.warnings,
           .arcs = model.arcs.size(),
           .integrates_attitude = model.dynamics.integrates_attitude,
           .integrates_comet_orbit = model.dynamics.integrates_comet_orbit};
  if (has_exact_state && !has_uncertain_motion(model)) {
    map_trajectory(problem, nullptr, orbit);
  } else {
    add_covariances(problem, forecast);
    warn_of_exact_parts(model, has_exact_state, orbit);
    warn_of_curved_errors(model.epoch, orbit);
  }
  list_accelerations(problem, orbit);
  for (OrbitPoint& point : orbit.trajectory)
    point.predicted = !last_measurement || point.time > *last_measurement;
  return forecast;
}

const OrbitPoint& point_at(const OrbitSolution& orbit, const Epoch& time) {
  const std::vector<OrbitPoint>& points = orbit.trajectory;
  const auto later = std::ranges::lower_bound(points, time, {}, &OrbitPoint::time);
  if (later == points.begin()) return *later;
  const auto earlier = std::prev(later);
  return later == points.end() || time - earlier->time < later->time - time ? *earlier : *later;
}

}  // namespace odcore
}  // namespace cometnav
