#include "cometnav/lander/scenario.hpp"

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/kernel_files.hpp"
#include "cometnav/internal/kernel_keys.hpp"
#include "cometnav/internal/text.hpp"

#include "scenario/scenario_file.hpp"

namespace cometnav {
namespace {

constexpr int scenario_version = 1;

Trajectory read_sun(const internal::YamlNode& node) {
  node.allow_keys({"table", "position_m", "kernels", "target"});
  if (node.find("kernels") || node.find("target")) {
    node.allow_keys({"kernels", "target"});
    return internal::sun_from(node["target"], internal::kernels_at(node["kernels"]));
  }
  if (const auto position = node.find("position_m")) {
    if (node.find("table")) node.reject("found both table and position_m, expected one of them");
    if (position->vector3().isZero()) position->reject("the Sun cannot be at the body's centre");
    return Trajectory::fixed_at(position->vector3());
  }
  const Track track = read_track(node["table"].path());
  if (!track.sun) node["table"].reject("this table has no columns sun_x_m, sun_y_m and sun_z_m");
  return *track.sun;
}

Track read_orbiter(const internal::YamlNode& node) {
  if (!node.is_map()) return read_track(node.path());
  node.allow_keys({"kernels", "spacecraft", "body"});
  const Kernels kernels = internal::kernels_at(node["kernels"]);
  const std::string body = node["body"].text();
  return internal::look_up_name(
      node["spacecraft"], [&](const std::string& name) { return track_of(kernels, name, body); });
}

}  // namespace

internal::YamlNode lander::open_scenario(const std::filesystem::path& file) {
  internal::YamlNode root = internal::YamlNode::read(file);
  check_version(root, scenario_version);
  root.allow_keys({"version", "body", "orbiter", "sun",
                   // In flight:
                   "release", "forces", "dispersion", "contacts", "positions", "sightings",
                   "restitution", "lander", "roughness",
                   // On the ground:
                   "search_area", "site", "candidates", "attitude", "panels", "antenna", "power",
                   "daylight", "darkness", "link_windows", "ranges", "range_bias_sigma_m",
                   "link_losses", "link_acquisitions", "sunrises", "sunsets", "daylight_hours",
                   "temperature",
                   // For the attitude:
                   "currents", "magnetometer", "spin"});
  return root;
}

Scenario read_scenario(const std::filesystem::path& file) {
  const internal::YamlNode root = open_scenario(file);
  Scenario scenario{file, read_body(root["body"].path())};
  if (const auto orbiter = root.find("orbiter")) {
    const Track track = read_orbiter(*orbiter);
    if (!track.spacecraft) orbiter->reject("this table has no columns x_m, y_m and z_m");
    scenario.orbiter = track.spacecraft;
    scenario.sun = track.sun;
    scenario.orbiter_span = {track.first, track.last};
  }
  if (const auto sun = root.find("sun")) scenario.sun = read_sun(*sun);
  scenario.roughness = number_within(root, "roughness", scenario.roughness, 2);
  for (const auto& [key, node] : root.entries())
    scenario.sections.push_back(internal::lower_case(key));
  return scenario;
}

const Trajectory& Scenario::required_orbiter() const {
  if (!orbiter) throw InputError(file, "the orbiter's track is needed: add `orbiter: TABLE.csv`");
  return *orbiter;
}

const Trajectory& Scenario::required_sun() const {
  if (!sun) {
    throw InputError(
        file,
        "the Sun's position is needed: add `sun: {table: TABLE.csv}` or `sun: {position_m: "
        "[X, Y, Z]}`, or give the orbiter's table the columns sun_x_m, sun_y_m and sun_z_m");
  }
  return *sun;
}

}  // namespace cometnav
