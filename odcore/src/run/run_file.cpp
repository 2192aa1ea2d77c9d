#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/kernel_keys.hpp"
#include "cometnav/internal/text.hpp"

#include "orbit/arc_matching.hpp"
#include "orbit/interior.hpp"
#include "run/dynamics_file.hpp"
#include "run/sections.hpp"

namespace cometnav {
namespace {

using internal::YamlNode;

constexpr int run_format_version = 1;
constexpr double longest_prediction_h = 1e5;

Kernels kernels_of(const YamlNode& root) {
  const auto node = root.find("kernels");
  return node ? internal::kernels_at(*node) : Kernels(std::vector<std::filesystem::path>());
}

InitialState read_initial_state(const YamlNode& node) {
  node.allow_keys({"time_utc", "position_m", "velocity_m_s", "sigma_m", "sigma_m_s"});
  InitialState state{node["time_utc"].epoch(TimeScale::utc),
                     {node["position_m"].vector3(), node["velocity_m_s"].vector3()}};
  if (state.spacecraft.position_m.isZero(0))
    node["position_m"].reject("found the comet's centre, expected the spacecraft's position");
  return state;
}

Track read_first_guess(const YamlNode& node, const Kernels& kernels) {
  if (node.find("target")) {
    node.allow_keys({"target", "centre"});
    constexpr double always_s = 1e10;  // a gap in the kernels speaks for itself
    return {Epoch() - always_s, Epoch() + always_s,
            kernels.trajectory(node["target"].text(), node["centre"].text())};
  }
  node.allow_keys({"table", "target"});
  Track track = read_track(node["table"].path());
  if (!track.spacecraft) node["table"].reject("expected a table with the columns x_m, y_m and z_m");
  return track;
}

MatchingSigmas read_matching(const YamlNode& node) {
  if (!node.is_map()) {
    if (!internal::equal_ignoring_case(node.text(), "none"))
      node.reject("expected none, or sigmas such as {position_m: 0.001}");
    return {unconstrained, unconstrained};
  }
  node.allow_keys({"position_m", "velocity_m_s", "attitude_deg", "spin_rad_s", "comet_position_m",
                   "comet_velocity_m_s"});
  const auto sigma = [&node](const char* key, double to_si = 1) -> std::optional<double> {
    if (const auto value = node.find(key)) return to_si * value->positive_number();
    return std::nullopt;
  };
  return {sigma("position_m"), sigma("velocity_m_s"),     sigma("attitude_deg", radians(1)),
          sigma("spin_rad_s"), sigma("comet_position_m"), sigma("comet_velocity_m_s")};
}

ArcBreak read_arc_break(const YamlNode& item) {
  item.allow_keys({"time_utc", "sigma_s", "matching", "gap"});
  ArcBreak given{item["time_utc"].epoch(TimeScale::utc), number_within(item, "sigma_s", 0)};
  if (const auto gap = item.find("gap")) given.is_gap = gap->boolean();
  if (given.is_gap && (item.find("matching") || item.find("sigma_s")))
    item.reject("a gap is not matched, so it takes neither matching nor sigma_s");
  if (const auto matching = item.find("matching")) given.matching = read_matching(*matching);
  return given;
}

ArcOptions read_arcs(const YamlNode& node) {
  node.allow_keys({"length_h", "breaks", "matching"});
  ArcOptions arcs{.length_s = positive_or(node, "length_h", unconstrained, hour_s)};
  for (const YamlNode& item : items_of(node, "breaks")) arcs.breaks.push_back(read_arc_break(item));
  const auto matching = node.find("matching");
  return matching ? with_matching(arcs, read_matching(*matching)) : arcs;
}

LinearConstraint read_constraint(const YamlNode& node) {
  node.allow_keys({"terms", "value", "sigma"});
  LinearConstraint constraint{.value = node.number_or("value", 0),
                              .sigma = node["sigma"].positive_number()};
  for (const auto& [name, factor] : node["terms"].entries())
    constraint.terms.emplace_back(name, factor.number());
  return constraint;
}

void read_weighting(const YamlNode& root, OrbitRun& run) {
  if (const auto node = root.find("editing")) {
    node->allow_keys({"reject_sigmas", "restore_sigmas"});
    const double reject = positive_or(*node, "reject_sigmas", Editing().reject_sigmas);
    run.editing = {reject, number_within(*node, "restore_sigmas", 0.75 * reject, reject)};
  }
  if (const auto node = root.find("reweighting")) {
    node->allow_keys({"target_rms", "least_scale"});
    run.reweighting = {positive_or(*node, "target_rms", Reweighting().target_rms),
                       positive_or(*node, "least_scale", Reweighting().least_scale)};
  }
}

void read_method(const YamlNode& root, OrbitRun& run) {
  if (const auto node = root.find("arcs")) run.arcs = read_arcs(*node);
  read_weighting(root, run);
  if (const auto node = root.find("filter")) {
    run.sequential = internal::equal_ignoring_case(node->text(), "sequential");
    if (!run.sequential && !internal::equal_ignoring_case(node->text(), "batch"))
      node->reject("found " + internal::quoted_excerpt(node->text()) +
                   ", expected batch or sequential");
  }
  if (const auto node = root.find("diagnose")) run.diagnose = node->boolean();
  if (const auto node = root.find("max_iterations")) {
    run.max_iterations = node->integer();
    if (run.max_iterations < 1 || run.max_iterations > 10'000)
      node->reject("expected one or more, up to 10000");
  }
  if (const auto node = root.find("output")) {
    node->allow_keys({"step_h", "predict_h", "until_utc"});
    run.output_step_s = positive_or(*node, "step_h", run.output_step_s, hour_s);
  }
}

void read_state_sigmas(const YamlNode& state, Unknowns& unknowns) {
  for (const auto& [key, estimate] :
       {std::pair{"sigma_m", &unknowns.position}, {"sigma_m_s", &unknowns.velocity}}) {
    const auto node = state.find(key);
    if (!node) continue;
    if (estimate->role != Role::fixed) node->reject("solve_for or consider gives this sigma too");
    estimate->role = Role::solved;
    for (const YamlNode& item : node->is_list() ? node->items() : std::vector{*node})
      estimate->sigma.push_back(item.positive_number());
    if (estimate->sigma.size() != 1 && estimate->sigma.size() != 3)
      node->reject("expected one number, or three");
  }
}

// Whatever else is solved for, the spacecraft's state is too.
void read_estimation(const YamlNode& root, OrbitRun& run) {
  if (const auto node = root.find("solve_for")) read_unknowns(*node, Role::solved, run);
  if (const auto node = root.find("consider")) read_unknowns(*node, Role::considered, run);
  if (const auto node = root.find("initial_state")) read_state_sigmas(*node, run.unknowns);
  const bool solves = root.find("solve_for") || run.unknowns.position.role == Role::solved ||
                      run.unknowns.velocity.role == Role::solved;
  for (Estimate* state : {&run.unknowns.position, &run.unknowns.velocity}) {
    if (solves && root.find("body") && state->role == Role::fixed)
      *state = {Role::solved, {unconstrained}};
  }
  if (const auto node = root.find("apriori"))
    run.apriori = node->is_map() ? apriori_from(*node) : read_apriori(node->path());
  for (const YamlNode& item : items_of(root, "constraints"))
    run.constraints.push_back(read_constraint(item));
}

// Landmarks of a shape, held to its size, give the orbit its scale without saying how well.
bool takes_scale_as_exact(const OrbitRun& run) {
  const Unknowns& unknowns = run.unknowns;
  return !run.landmarks.empty() && unknowns.position.role == Role::solved &&
         unknowns.optical_scale.role == Role::fixed &&
         (!unknowns.landmarks.solved || unknowns.landmarks.no_net_scale);
}

void refuse_positions_inside(const YamlNode& root, const OrbitRun& run) {
  const auto check = [&run](const YamlNode& node, const std::string& what,
                            const std::vector<PositionFix>& positions) {
    if (const auto refusal = refusal_of_positions(run, what, positions)) node.reject(*refusal);
  };
  const std::vector<YamlNode> entries = items_of(root, "measurements");
  for (std::size_t k = 0; k < run.measurements.size(); ++k) {
    std::vector<PositionFix> positions;
    for (const PositionObservation& seen : run.measurements[k].positions)
      positions.push_back({seen.time, seen.position_m});
    if (positions.empty()) continue;
    const YamlNode file = entries[k]["file"];
    check(file, "the position in " + file.path().string(), positions);
  }
  if (const auto& state = run.initial_state)
    check(root["initial_state"], "the position", {{state->time, state->spacecraft.position_m}});
}

void check_run_keys(const YamlNode& root) {
  check_version(root, run_format_version);
  root.allow_keys({"version",        "body",          "spacecraft",  "sun",
                   "third_bodies",   "gravity",       "coma",        "shadow_radius_m",
                   "comet_attitude", "comet_orbit",   "manoeuvres",  "off_loadings",
                   "measurements",   "initial_state", "first_guess", "solve_for",
                   "consider",       "apriori",       "constraints", "arcs",
                   "editing",        "reweighting",   "filter",      "diagnose",
                   "max_iterations", "output",        "kernels",     "earth_orientation",
                   "stations",       "radio",         "targeting",   "schedules"});
}

void read_body_and_dynamics(const YamlNode& root, const Body& body, const ShapeServices& shapes,
                            const Kernels& kernels, const Track* held_sun, OrbitRun& run) {
  run.body_name = body.name;
  run.warnings.insert(run.warnings.end(), body.warnings.begin(), body.warnings.end());
  if (body.shape && shapes.heights_m)
    run.heights_above_surface_m = std::bind_front(shapes.heights_m, body);
  run.dynamics = read_dynamics(root, body, shapes, run.warnings, kernels, held_sun);
}

void read_start_and_unknowns(const YamlNode& root, const Kernels& kernels, OrbitRun& run) {
  if (const auto node = root.find("manoeuvres"))
    run.manoeuvres = read_manoeuvres(*node, run.warnings);
  if (const auto node = root.find("off_loadings")) run.off_loadings = read_off_loadings(*node);
  if (const auto node = root.find("initial_state")) run.initial_state = read_initial_state(*node);
  if (const auto node = root.find("first_guess"))
    run.first_guess = read_first_guess(*node, kernels);
  read_estimation(root, run);
  read_method(root, run);
  refuse_positions_inside(root, run);
}

void read_prediction(const YamlNode& root, OrbitRun& run) {
  for (const char* key : {"targeting", "schedules"}) {
    if (root.find(key)) run.warnings.push_back(fmt::format("a fit makes no use of \"{}\"", key));
  }
  const auto node = root.find("output");
  if (!node) return;
  if (const auto until = node->find("until_utc")) until->reject("a fit takes predict_h instead");
  run.prediction_s = hour_s * number_within(*node, "predict_h", 0, longest_prediction_h);
}

void read_planned_end(const YamlNode& output, PlanningRun& plan) {
  if (const auto until = output.find("until_utc")) plan.until = until->epoch(TimeScale::utc);
  const auto hours = output.find("predict_h");
  if (!hours) return;
  if (plan.until) hours->reject("expected predict_h or until_utc, not both");
  if (std::abs(hours->number()) > longest_prediction_h)
    hours->reject(
        fmt::format("expected at most {} h, forwards or backwards", longest_prediction_h));
  plan.predict_s = hour_s * hours->number();
}

OrbitRun run_stated_in(const YamlNode& root, const ShapeServices& shapes,
                       const internal::HeldTables* held) {
  check_run_keys(root);
  OrbitRun run;
  MeasurementSources sources{root, shapes, held, run};
  bool has_shape = false;
  const std::vector<YamlNode> entries = root["measurements"].items();
  if (entries.size() > 1000) root["measurements"].reject("found more than 1000, the limit");
  for (const YamlNode& entry : entries) read_measurements(entry, sources);
  if (run.measurements.empty()) root["measurements"].reject("found none, expected one or more");
  const Kernels kernels = kernels_of(root);
  const auto tracked = std::ranges::count_if(
      run.measurements, [](const MeasurementGroup& group) { return !group.tracking.empty(); });
  if (root.find("body") || tracked < std::ssize(run.measurements)) {
    const Body body = held != nullptr ? held->body : read_body(root["body"].path());
    has_shape = body.shape.has_value();
    read_body_and_dynamics(root, body, shapes, kernels, held != nullptr ? &held->sun : nullptr,
                           run);
  } else {
    root.allow_keys({"version", "kernels", "earth_orientation", "stations", "radio", "measurements",
                     "solve_for", "consider", "constraints", "editing", "reweighting",
                     "max_iterations"});
  }
  if (tracked > 0)
    run.tracking = read_tracking_model(root, kernels, run.measurements, std::move(sources.weather));
  read_start_and_unknowns(root, kernels, run);
  read_prediction(root, run);
  if (has_shape && takes_scale_as_exact(run)) {
    run.warnings.emplace_back(
        "the sigmas leave out the errors of the shape's size and of the focal length; to take them "
        "in, put a line such as \"optical_scale: {sigma: 0.002}\" under consider");
  }
  return run;
}

}  // namespace

OrbitRun read_orbit_run(const std::filesystem::path& file, const ShapeServices& shapes) {
  return run_stated_in(YamlNode::read(file), shapes, nullptr);
}

PlanningRun read_planning_run(const std::filesystem::path& file, const ShapeServices& shapes,
                              const std::filesystem::path& solution) {
  const YamlNode root = YamlNode::read(file);
  check_run_keys(root);
  PlanningRun plan{.body = read_body(root["body"].path()),
                   .states_unknowns = root.find("solve_for") || root.find("consider")};
  OrbitRun& run = plan.run;
  const Kernels kernels = kernels_of(root);
  read_body_and_dynamics(root, plan.body, shapes, kernels, nullptr, run);
  read_start_and_unknowns(root, kernels, run);
  if (!solution.empty()) {
    run.apriori = read_apriori(solution);
    run.initial_state.reset();
  } else if (root.find("measurements")) {
    run.warnings.emplace_back(
        "the run's measurements are not used; to start from their fit, give its solution.yaml as "
        "`solution`");
  }
  const Epoch start = [&] {
    try {
      return start_of(run);
    } catch (const InputError& error) {
      throw InputError(solution.empty() ? file : solution, error.what());
    }
  }();
  if (const auto node = root.find("output")) read_planned_end(*node, plan);
  if (const auto node = root.find("targeting")) plan.targeting = read_targeting(*node);
  if (const auto node = root.find("schedules")) plan.schedules = read_schedules(*node, start);

  std::vector<MeasurementGroup> tracking;
  for (const Schedule& schedule : plan.schedules)
    tracking.insert(tracking.end(), schedule.tracking.begin(), schedule.tracking.end());
  if (!tracking.empty()) run.tracking = read_tracking_model(root, kernels, tracking, {}, true);
  return plan;
}

OrbitRun internal::parse_orbit_run(const std::filesystem::path& file, std::string text,
                                   const HeldTables& held, const ShapeServices& shapes) {
  return run_stated_in(YamlNode::parse(file, std::move(text)), shapes, &held);
}

}  // namespace cometnav
