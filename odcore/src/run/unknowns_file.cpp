// The `solve_for` and `consider` sections.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/internal/text.hpp"

#include "run/sections.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

using internal::YamlNode;

// With a much wider one, a landmark seen once is barely told from a singular one.
constexpr double default_landmark_sigma_m = 1000;

struct UnknownKey {
  std::string_view name;
  Estimate Unknowns::*estimate;
  std::size_t components;
  std::string_view unit;  ///< The ending of its keys.
  double to_si = 1;
};

constexpr UnknownKey unknown_keys[] = {
    {"position", &Unknowns::position, 3, "_m"},
    {"velocity", &Unknowns::velocity, 3, "_m_s"},
    {"gm", &Unknowns::gm, 1, ""},
    {"srp_scale", &Unknowns::srp_scale, 1, ""},
    {"srp_across", &Unknowns::srp_across, 2, ""},
    {"drag_scale", &Unknowns::drag_scale, 1, ""},
    {"stochastic_acceleration", &Unknowns::acceleration, 3, "_m_s2"},
    {"attitude", &Unknowns::attitude, 3, "_deg", radians(1)},
    {"spin", &Unknowns::spin, 3, "_rad_s"},
    {"inertia", &Unknowns::inertia, 6, "_m2"},
    {"body_torque", &Unknowns::body_torque, 3, "_m2_s2"},
    {"inertial_torque", &Unknowns::inertial_torque, 3, "_m2_s2"},
    {"comet_position", &Unknowns::comet_position, 3, "_m"},
    {"comet_velocity", &Unknowns::comet_velocity, 3, "_m_s"},
    {"outgassing", &Unknowns::outgassing, 3, "_m_s2"},
    {"outgassing_delay", &Unknowns::outgassing_delay, 1, "_days", day_s},
    {"optical_scale", &Unknowns::optical_scale, 1, ""},
    {"optical_shift", &Unknowns::optical_shift, 3, "_m"},
    {"optical_turn", &Unknowns::optical_turn, 3, "_deg", radians(1)},
    {"pole_offset", &Unknowns::pole_offset, 2, "_deg", radians(1)},
    {"meridian_offset", &Unknowns::meridian_offset, 1, "_deg", radians(1)},
    {"spin_rate_offset", &Unknowns::spin_rate_offset, 1, "_deg_per_day", radians(1) / day_s},
    {"time_offset", &Unknowns::time_offset, 1, "_s"},
    {"range_bias", &Unknowns::range_bias, 1, "_m"},
    {"station_position", &Unknowns::station_position, 3, "_m"},
    {"dry_troposphere", &Unknowns::dry_troposphere, 1, "_m"},
    {"wet_troposphere", &Unknowns::wet_troposphere, 1, "_m"},
    {"ionosphere", &Unknowns::ionosphere, 1, ""},
    {"solar_plasma", &Unknowns::solar_plasma, 1, ""},
    {"earth_pole", &Unknowns::earth_pole, 2, "_rad"},
    {"ut1", &Unknowns::ut1, 1, "_s"},
    {"antenna_phase_centre", &Unknowns::antenna_phase_centre, 3, "_m"},
    {"transponder_delay", &Unknowns::transponder_delay, 1, "_s"}};
constexpr UnknownKey alignment_key{"camera_alignment", &Unknowns::alignment, 3, "_deg", radians(1)};

// One number for all components, or one for each. None if the key is missing.
std::vector<double> read_components(const YamlNode& map, const std::string& stem,
                                    const UnknownKey& key) {
  const auto node = map.find(stem + std::string(key.unit));
  if (!node) return {};
  std::vector<double> numbers;
  for (const YamlNode& item : node->is_list() ? node->items() : std::vector{*node}) {
    numbers.push_back(key.to_si * item.number());
    if (stem.ends_with("sigma") && numbers.back() < 0)
      item.reject(fmt::format("found {}, expected zero or more", item.number()));
  }
  if (numbers.size() != 1 && numbers.size() != key.components) {
    node->reject(fmt::format("found {} numbers, expected {}{}", numbers.size(),
                             key.components > 1 ? "one or " : "", key.components));
  }
  return numbers;
}

Batches read_batches(const YamlNode& node, const UnknownKey& key) {
  Batches batches{.process = {.correlation_s = hour_s * number_within(node, "correlation_h", 0)},
                  .length_s = positive_or(node, "batch_h", 0, hour_s),
                  .sigma = read_components(node, "sigma", key)};
  if (batches.sigma.empty()) node.reject(fmt::format("batches need a sigma{}", key.unit));
  for (const YamlNode& item : items_of(node, "breaks_utc"))
    batches.breaks.push_back(item.epoch(TimeScale::utc));
  if (batches.breaks.empty() == (batches.length_s == 0))
    node.reject("expected either batch_h or one or more breaks_utc");
  if (const auto process = node.find("process")) {
    const std::string name = internal::lower_case(process->text());
    if (name != "exponential" && name != "walk")
      process->reject("found " + internal::quoted_excerpt(name) + ", expected exponential or walk");
    if (name == "walk") batches.process.kind = Process::Kind::walk;
  }
  return batches;
}

// `keys` are those that it may have besides the usual ones.
Estimate read_estimate(const YamlNode& node, const UnknownKey& key, Role role,
                       std::vector<std::string_view> keys = {}) {
  const auto with_unit = [&key](const char* stem) { return stem + std::string(key.unit); };
  const std::string unit_keys[] = {with_unit("sigma"), with_unit("apriori"), with_unit("start"),
                                   with_unit("bias_sigma")};
  keys.insert(keys.begin(), std::begin(unit_keys), std::end(unit_keys));
  keys.insert(keys.end(), {"batch_h", "breaks_utc", "correlation_h", "process"});
  node.allow_keys(keys);
  Estimate estimate{.role = role,
                    .apriori = read_components(node, "apriori", key),
                    .start = read_components(node, "start", key)};
  if (node.find("batch_h") || node.find("breaks_utc")) {
    estimate.batches = read_batches(node, key);
    estimate.sigma = read_components(node, "bias_sigma", key);
    return estimate;
  }
  for (const std::string& name :
       {with_unit("bias_sigma"), std::string("correlation_h"), std::string("process")}) {
    if (const auto stray = node.find(name)) stray->reject("this goes with batch_h or breaks_utc");
  }
  estimate.sigma = read_components(node, "sigma", key);
  if (estimate.sigma.empty() && role == Role::considered)
    node.reject(fmt::format("what is considered needs a sigma{}", key.unit));
  if (estimate.sigma.empty()) estimate.sigma = {unconstrained};
  return estimate;
}

void read_alignment(const YamlNode& node, Role role, Unknowns& unknowns) {
  const Estimate estimate = read_estimate(node, alignment_key, role, {"cameras"});
  const std::vector<YamlNode> cameras = items_of(node, "cameras");
  for (const YamlNode& camera : cameras) {
    if (!unknowns.alignment_of.emplace(camera.text(), estimate).second)
      camera.reject("the camera is named twice");
  }
  if (!cameras.empty()) return;
  if (unknowns.alignment.role != Role::fixed)
    node.reject("it is both solved for and considered; name the cameras of one");
  unknowns.alignment = estimate;
}

void read_harmonics_estimate(const YamlNode& node, Role role, OrbitRun& run) {
  node.allow_keys({"degree", "reference_radius_m", "sigma", "also"});
  HarmonicsEstimate& estimate = run.unknowns.harmonics;
  estimate = {role, node["degree"].integer(), positive_or(node, "sigma", unconstrained)};
  if (estimate.degree < 1 || estimate.degree > 100)
    node["degree"].reject("expected one or more, up to 100");
  for (const YamlNode& item : items_of(node, "also")) estimate.also.push_back(item.text());

  HarmonicCoefficients& harmonics = run.dynamics.harmonics;
  const double radius_m = positive_or(node, "reference_radius_m", harmonics.reference_radius_m);
  for (HarmonicCoefficients::Term& term : harmonics.terms) {
    const double factor = std::pow(harmonics.reference_radius_m / radius_m, term.degree);
    term.c *= factor;
    term.s *= factor;
  }
  harmonics.reference_radius_m = radius_m;
}

ManoeuvreEstimate read_manoeuvre_estimate(const YamlNode& node, Role role) {
  node.allow_keys({"scale_sigma", "direction_sigma_deg", "delay_sigma_s"});
  const ManoeuvreEstimate usual;
  return {role, number_within(node, "scale_sigma", usual.scale_sigma),
          radians(number_within(node, "direction_sigma_deg", degrees(usual.direction_sigma_rad))),
          number_within(node, "delay_sigma_s", usual.delay_sigma_s)};
}

LandmarkEstimate read_landmark_estimate(const YamlNode& node) {
  node.allow_keys({"sigma_m", "no_net_rotation", "no_net_shift", "no_net_scale"});
  const auto flag = [&node](std::string_view key, bool fallback) {
    return optional_value(node, key, &YamlNode::boolean).value_or(fallback);
  };
  const LandmarkEstimate usual;
  return {true, positive_or(node, "sigma_m", default_landmark_sigma_m),
          flag("no_net_rotation", usual.no_net_rotation), flag("no_net_shift", usual.no_net_shift),
          flag("no_net_scale", usual.no_net_scale)};
}

Eigen::Vector3d read_pointing_sigmas(const YamlNode& node) {
  node.allow_keys({"sigma_deg"});
  const std::vector<double> sigmas =
      read_components(node, "sigma", {"", nullptr, 3, "_deg", radians(1)});
  if (sigmas.empty()) node.reject("the key \"sigma_deg\" is missing");
  return sigmas.size() == 1 ? Eigen::Vector3d::Constant(sigmas[0]) : Eigen::Vector3d(sigmas.data());
}

std::vector<ModelParameter> measurement_parameters_of(const OrbitRun& run) {
  std::vector<ModelParameter> all;
  for (const MeasurementGroup& group : run.measurements) {
    if (!group.model) continue;
    for (const ModelParameter& own : group.model->describe().parameters) {
      if (std::ranges::count(all, own.name, &ModelParameter::name) == 0) all.push_back(own);
    }
  }
  return all;
}

// A unit of m/s gives the key sigma_m_s.
void read_model_estimate(const YamlNode& node, const ModelParameter& parameter, Role role,
                         Unknowns& unknowns) {
  std::string ending = parameter.unit.empty() ? "" : "_" + parameter.unit;
  std::ranges::replace(ending, '/', '_');
  const Estimate estimate = read_estimate(node, {parameter.name, nullptr, 1, ending}, role);
  if (!unknowns.model_parameters.emplace(parameter.name, estimate).second)
    node.reject("it is both solved for and considered");
}

// False if there is no such unknown.
bool hold_built_in(std::string_view name, Unknowns& unknowns) {
  if (const auto* key = std::ranges::find(unknown_keys, name, &UnknownKey::name);
      key != std::end(unknown_keys)) {
    unknowns.*key->estimate = {};
  } else if (name == alignment_key.name) {
    unknowns.alignment = {};
    unknowns.alignment_of.clear();
  } else if (name == "harmonics") {
    unknowns.harmonics = {};
  } else if (name == "manoeuvres") {
    unknowns.manoeuvres = {};
  } else if (name == "off_loadings") {
    unknowns.off_loadings = Role::fixed;
  } else if (name == "landmarks") {
    unknowns.landmarks = {};
  } else if (name == "image_pointing") {
    unknowns.pointing_sigma_rad.setZero();
  } else {
    return false;
  }
  return true;
}

bool is_of_a_model(const std::string& name, const OrbitRun& run) {
  std::vector<ModelParameter> parameters = measurement_parameters_of(run);
  for (const auto& force : run.dynamics.forces)
    std::ranges::copy(force->coefficients(), std::back_inserter(parameters));
  return std::ranges::count(parameters, name, &ModelParameter::name) > 0;
}

}  // namespace

void read_unknowns(const YamlNode& section, Role role, OrbitRun& run) {
  std::vector<std::string_view> names{"harmonics", "manoeuvres",     "off_loadings",
                                      "landmarks", "image_pointing", alignment_key.name};
  for (const UnknownKey& key : unknown_keys) names.push_back(key.name);
  const std::vector<ModelParameter> of_models = measurement_parameters_of(run);
  for (const ModelParameter& parameter : of_models) names.push_back(parameter.name);
  section.allow_keys(names);

  Unknowns& unknowns = run.unknowns;
  const auto find = [&section](std::string_view name, Role so_far) {
    auto node = section.find(name);
    if (node && so_far != Role::fixed) node->reject("it is both solved for and considered");
    return node;
  };
  for (const UnknownKey& key : unknown_keys) {
    if (const auto node = find(key.name, (unknowns.*key.estimate).role))
      unknowns.*key.estimate = read_estimate(*node, key, role);
  }
  for (const ModelParameter& parameter : of_models) {
    if (const auto node = section.find(parameter.name))
      read_model_estimate(*node, parameter, role, unknowns);
  }
  if (const auto node = section.find(alignment_key.name)) read_alignment(*node, role, unknowns);
  if (const auto node = find("harmonics", unknowns.harmonics.role))
    read_harmonics_estimate(*node, role, run);
  if (const auto node = find("manoeuvres", unknowns.manoeuvres.role))
    unknowns.manoeuvres = read_manoeuvre_estimate(*node, role);
  if (const auto node = find("off_loadings", unknowns.off_loadings)) {
    if (!node->entries().empty()) node->reject("expected {}: each off-loading has its own sigma");
    unknowns.off_loadings = role;
  }
  for (const std::string_view name : {"landmarks", "image_pointing"}) {
    if (const auto node = section.find(name); node && role == Role::considered)
      node->reject("this can be solved for, but not considered");
  }
  if (const auto node = section.find("landmarks"))
    unknowns.landmarks = read_landmark_estimate(*node);
  if (const auto node = section.find("image_pointing"))
    unknowns.pointing_sigma_rad = read_pointing_sigmas(*node);
}

}  // namespace odcore
}  // namespace cometnav

namespace cometnav {

void internal::restate_unknown(OrbitRun& run, const std::string& name, Role role,
                               const std::string& keys) {
  const YamlNode section =
      YamlNode::parse("the run", fmt::format("{{{}: {}}}", yaml_text(name), keys));
  OrbitRun changed = run;  // a refusal leaves the run as it was
  Unknowns& unknowns = changed.unknowns;
  if (is_of_a_model(name, run)) {
    unknowns.model_parameters.erase(name);
    if (role != Role::fixed)
      unknowns.model_parameters[name] = read_estimate(section[name], {name, nullptr, 1, ""}, role);
  } else if (!hold_built_in(lower_case(name), unknowns) || role != Role::fixed) {
    read_unknowns(section, role, changed);  // which also refuses a name that it does not know
  }
  for (Estimate* state : {&unknowns.position, &unknowns.velocity}) {
    if (role == Role::solved && !run.body_name.empty() && state->role == Role::fixed)
      *state = {Role::solved, {unconstrained}};
  }
  run = std::move(changed);
}

}  // namespace cometnav
