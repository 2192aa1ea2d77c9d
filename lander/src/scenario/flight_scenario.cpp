#include "cometnav/lander/flight_scenario.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/astro/units.hpp"

#include "scenario/places.hpp"
#include "scenario/scenario_file.hpp"

namespace cometnav {
namespace {

using internal::YamlNode;

constexpr std::size_t most_known_contacts = 30;

// Over a place, the velocity is that over the ground, in the body frame.
Release read_release(const YamlNode& node, const Scenario& scenario, PlaceReader& places) {
  node.allow_keys({"time", "position_m", "velocity_m_s", "latitude_deg", "longitude_deg",
                   "height_m", "ground_velocity_m_s"});
  const Epoch time = node["time"].epoch(TimeScale::utc);
  if (node.find("latitude_deg") || node.find("longitude_deg") || node.find("height_m") ||
      node.find("ground_velocity_m_s")) {
    node.allow_keys({"time", "latitude_deg", "longitude_deg", "height_m", "ground_velocity_m_s"});
    node["height_m"].positive_number();
    const auto velocity_m_s = optional_value(node, "ground_velocity_m_s", &YamlNode::vector3);
    const Trajectory::State state =
        to_j2000(scenario.body.required_rotation(),
                 {time, places.read(node), velocity_m_s.value_or(Eigen::Vector3d::Zero())});
    return {time, state.position_m,
            velocity_m_s ? std::optional(state.velocity_m_s) : std::nullopt};
  }
  const bool from_orbiter = scenario.orbiter && !node.find("position_m");
  return {time, from_orbiter ? scenario.orbiter->at(time).position_m : node["position_m"].vector3(),
          optional_value(node, "velocity_m_s", &YamlNode::vector3)};
}

SmallForces read_forces(const YamlNode& node, const Scenario& scenario) {
  node.allow_keys({"mass_kg", "area_m2", "drag_coefficient", "radiation_coefficient", "coma",
                   "solar_pressure", "solar_tide"});
  SmallForces forces{
      .solar_pressure = optional_value(node, "solar_pressure", &YamlNode::boolean).value_or(false),
      .solar_tide = optional_value(node, "solar_tide", &YamlNode::boolean).value_or(false)};
  if (const auto coma = node.find("coma")) {
    coma->allow_keys({"production_kg_s", "speed_m_s", "day_night_contrast"});
    forces.coma = {(*coma)["production_kg_s"].positive_number(),
                   (*coma)["speed_m_s"].positive_number(),
                   number_within(*coma, "day_night_contrast", 0, 1)};
  }
  if (forces.coma || forces.solar_pressure) {
    forces.craft = {
        node["mass_kg"].positive_number(), node["area_m2"].positive_number(),
        number_within(node, "drag_coefficient", forces.craft.drag_coefficient),
        number_within(node, "radiation_coefficient", forces.craft.radiation_coefficient)};
  }
  if (forces.solar_pressure || forces.solar_tide ||
      (forces.coma && forces.coma->day_night_contrast > 0)) {
    forces.sun = scenario.required_sun();
  }
  return forces;
}

Dispersion read_dispersion(const YamlNode& node) {
  node.allow_keys({"position_m", "velocity_m_s", "time_s", "gm_share", "drag_share"});
  return {number_within(node, "position_m", 0), number_within(node, "velocity_m_s", 0),
          number_within(node, "time_s", 0), number_within(node, "gm_share", 0, 0.2),
          number_within(node, "drag_share", 0, 2)};
}

std::vector<KnownContact> read_contacts(const YamlNode& root, std::optional<Epoch> latest,
                                        PlaceReader& places) {
  std::vector<KnownContact> contacts;
  for (const YamlNode& node : items_of(root, "contacts")) {
    node.allow_keys({"name", "time", "tolerance_s", "sigma_s", "position_m", "latitude_deg",
                     "longitude_deg", "tolerance_m", "sigma_m", "velocity_in_m_s", "speed_out_m_s",
                     "speed_out_sigma_m_s", "bounces_on"});
    if (contacts.size() == most_known_contacts)
      node.reject(fmt::format("expected at most {} contacts", most_known_contacts));
    const StatedError of_time = find_error(node, "s");
    const StatedError of_place = find_error(node, "m");
    KnownContact contact{
        .name = optional_value(node, "name", &YamlNode::text)
                    .value_or(fmt::format("contact {}", contacts.size() + 1)),
        .tolerance_s = of_time.tolerance,
        .position_m = places.find(node),
        .tolerance_m = of_place.tolerance,
        .velocity_in_m_s = optional_value(node, "velocity_in_m_s", &YamlNode::vector3),
        .is_time_soft = of_time.is_soft,
        .is_place_soft = of_place.is_soft,
        .bounces_on = optional_value(node, "bounces_on", &YamlNode::boolean).value_or(false)};
    if (node.find("speed_out_m_s") || node.find("speed_out_sigma_m_s")) {
      contact.speed_out_m_s = node["speed_out_m_s"].positive_number();
      contact.speed_out_sigma_m_s = node["speed_out_sigma_m_s"].positive_number();
    }
    if (!contacts.empty() && contacts.back().bounces_on)
      node.reject("bounces_on is for the last contact only");
    if (const auto time = node.find("time")) {
      contact.time = time->epoch(TimeScale::utc);
      if (latest && *contact.time <= *latest)
        time->reject("expected a time after the release and the contacts before");
      latest = contact.time;
    }
    if (contact.tolerance_s && !contact.time) node.reject("found tolerance_s, but no time");
    if (contact.tolerance_m && !contact.position_m)
      node.reject("found tolerance_m, but no position_m");
    if (contact.velocity_in_m_s && !contacts.empty())
      node.reject("velocity_in_m_s is for the first contact only");
    contacts.push_back(contact);
  }
  return contacts;
}

Fix named_fix(const YamlNode& node, std::string_view kind) {
  const Epoch time = node["time"].epoch(TimeScale::utc);
  return {optional_value(node, "name", &YamlNode::text)
              .value_or(fmt::format("{} at {}", kind, time.iso(TimeScale::utc, 0))),
          time};
}

void read_fix_error(const YamlNode& node, const std::string& unit, double to_si, Fix& fix) {
  const StatedError error = read_error(node, unit);
  fix.tolerance = to_si * error.tolerance.value_or(0);
  fix.is_soft = error.is_soft;
}

Fix read_position(const YamlNode& node, PlaceReader& places) {
  node.allow_keys({"name", "time", "position_m", "latitude_deg", "longitude_deg", "height_m",
                   "tolerance_m", "sigma_m"});
  Fix fix = named_fix(node, "position");
  fix.origin_m = places.read(node);
  read_fix_error(node, "m", 1, fix);
  return fix;
}

Fix read_sighting(const YamlNode& node, const Scenario& scenario, PlaceReader& places) {
  const bool is_shadow = node.find("shadow_m") || node.find("latitude_deg");
  Fix fix = named_fix(node, is_shadow ? "shadow" : "sighting");
  const Eigen::Matrix3d body_from_j2000 =
      scenario.body.required_rotation().body_from_j2000(fix.time);
  if (is_shadow) {
    node.allow_keys(
        {"name", "time", "shadow_m", "latitude_deg", "longitude_deg", "tolerance_m", "sigma_m"});
    fix.kind = Fix::Kind::shadow;
    fix.origin_m = places.read(node, "shadow_m");
    fix.direction = body_from_j2000 * scenario.required_sun().at(fix.time).position_m.normalized();
    read_fix_error(node, "m", 1, fix);
    return fix;
  }
  node.allow_keys(
      {"name", "time", "ra_deg", "dec_deg", "tolerance_deg", "sigma_deg", "from_m", "shadow_m"});
  const double ra_rad = radians(node["ra_deg"].number());
  const double dec_deg = node["dec_deg"].number();
  if (std::abs(dec_deg) > 90)
    node["dec_deg"].reject(fmt::format("found {}, expected from -90 to 90", dec_deg));
  const double dec_rad = radians(dec_deg);
  fix.kind = Fix::Kind::direction;
  fix.origin_m =
      body_from_j2000 * (node.find("from_m") ? node["from_m"].vector3()
                                             : scenario.required_orbiter().at(fix.time).position_m);
  fix.direction =
      body_from_j2000 * Eigen::Vector3d(std::cos(dec_rad) * std::cos(ra_rad),
                                        std::cos(dec_rad) * std::sin(ra_rad), std::sin(dec_rad));
  read_fix_error(node, "deg", radians(1), fix);
  return fix;
}

std::vector<Restitution> read_restitution(const YamlNode& node) {
  std::vector<Restitution> list;
  for (const YamlNode& item : node.is_list() ? node.items() : std::vector{node}) {
    item.allow_keys({"normal", "tangential"});
    list.push_back({number_within(item, "normal", item["normal"].number(), 1),
                    number_within(item, "tangential", item["tangential"].number(), 1)});
  }
  return list;
}

}  // namespace

Eigen::Vector3d Fix::nearest_m(const Eigen::Vector3d& position_m) const {
  if (kind == Kind::position) return origin_m;
  return origin_m + std::max(0.0, direction.dot(position_m - origin_m)) * direction;
}

double Fix::miss(const Eigen::Vector3d& position_m) const {
  if (kind != Kind::direction) return (position_m - nearest_m(position_m)).norm();
  return std::atan2(direction.cross(position_m - origin_m).norm(),
                    direction.dot(position_m - origin_m));
}

FlightScenario read_flight_scenario(const std::filesystem::path& file) {
  FlightScenario scenario{read_scenario(file)};
  const YamlNode root = open_scenario(file);
  PlaceReader places(scenario.body);
  if (const auto node = root.find("release"))
    scenario.release = read_release(*node, scenario, places);
  if (const auto node = root.find("lander")) scenario.lander = read_rigid_lander(*node);
  if (const auto node = root.find("forces")) scenario.forces = read_forces(*node, scenario);
  if (const auto node = root.find("dispersion")) scenario.dispersion = read_dispersion(*node);
  if (const auto node = root.find("restitution")) scenario.restitution = read_restitution(*node);
  scenario.contacts = read_contacts(
      root, scenario.release ? std::optional(scenario.release->time) : std::nullopt, places);
  for (const YamlNode& node : items_of(root, "positions"))
    scenario.fixes.push_back(read_position(node, places));
  for (const YamlNode& node : items_of(root, "sightings"))
    scenario.fixes.push_back(read_sighting(node, scenario, places));
  return scenario;
}

}  // namespace cometnav
