// What a run file says of the Earth, the stations and the spacecraft's radio.
#include <algorithm>
#include <cmath>

#include <erfa.h>
#include <erfam.h>
#include <fmt/format.h>

#include "cometnav/astro/earth_orientation.hpp"
#include "cometnav/astro/error.hpp"
#include "cometnav/internal/earth.hpp"
#include "cometnav/internal/text.hpp"

#include "run/sections.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

using internal::YamlNode;

constexpr std::string_view barycentre_name = "0";

// The others delay a signal by under 10 cm, unless it grazes them.
std::vector<ThirdBody> delaying_planets(const Kernels& kernels) {
  std::vector<ThirdBody> planets;
  for (const ThirdBody& body : planets_and_moon()) {
    const std::string name = body.name + " barycenter";
    if ((body.name == "jupiter" || body.name == "saturn") && kernels.has_states_of(name))
      planets.push_back({body.name, body.gm_m3_s2, kernels.trajectory(name, "SUN")});
  }
  return planets;
}

Trajectory read_station(const YamlNode& node, const std::string& name, const Kernels& kernels) {
  node.allow_keys(
      {"position_m", "velocity_m_year", "time_utc", "latitude_deg", "longitude_deg", "height_m"});
  Eigen::Vector3d position_m;
  if (const auto given = node.find("position_m")) {
    position_m = given->vector3();
    if (std::abs(position_m.norm() - 6.37e6) > 5e4)
      given->reject("expected a place on the Earth, in metres from its centre");
  } else if (const auto latitude = node.find("latitude_deg")) {
    if (std::abs(latitude->number()) > 90) latitude->reject("expected -90 to 90");
    eraGd2gc(ERFA_GRS80, radians(node["longitude_deg"].number()), radians(latitude->number()),
             node["height_m"].number(), position_m.data());
  } else {
    position_m = kernels.trajectory(name, "EARTH", "ITRF93")
                     .at(node["time_utc"].epoch(TimeScale::utc))
                     .position_m;
  }
  const auto drift = node.find("velocity_m_year");
  if (!drift) return Trajectory::fixed_at(position_m);
  return Trajectory(
      [position_m, then = node["time_utc"].epoch(TimeScale::utc),
       velocity_m_s = (drift->vector3() / (365.25 * day_s)).eval()](const Epoch& time) {
        return Trajectory::State{position_m + (time - then) * velocity_m_s, velocity_m_s};
      });
}

Trajectory station_named(const std::string& name, const YamlNode& root, const Kernels& kernels) {
  const auto listed = root.find("stations");
  if (const auto node = listed ? listed->find(name) : std::nullopt)
    return read_station(*node, name, kernels);
  if (internal::equal_ignoring_case(name, geocentre_name))
    return Trajectory::fixed_at(Eigen::Vector3d::Zero());
  if (!kernels.has_states_of(name)) {
    root.reject(
        fmt::format("the station {} is in no kernel; add one that has it, or list it under "
                    "\"stations\"",
                    internal::quoted_excerpt(name)));
  }
  return kernels.trajectory(name, "EARTH", "ITRF93");
}

// Either the kernels know the whole chain, or the dish is taken to point at the Earth.
void read_antenna(const YamlNode& node, const Kernels& kernels, TrackingModel& model) {
  if (const auto axes = node.find("axes")) model.antenna_axes = kernels.rotation(axes->text());
  if (node.find("phase_centre")) {
    node.allow_keys({"phase_centre", "centre_of_mass", "axes"});
    model.antenna_offset_m =
        [chain = kernels.trajectory(node["phase_centre"].text(), node["centre_of_mass"].text())](
            const Epoch& time, const Eigen::Vector3d&) { return chain.at(time).position_m; };
    return;
  }
  node.allow_keys({"frame", "gimbal_m", "centre_of_mass_m", "arm_m", "axes", "phase_centre"});
  const auto centre_m = optional_value(node, "centre_of_mass_m", &YamlNode::vector3);
  const Eigen::Vector3d gimbal_m =
      node["gimbal_m"].vector3() - centre_m.value_or(Eigen::Vector3d::Zero());
  const BodyRotation attitude = kernels.rotation(node["frame"].text());
  if (!model.antenna_axes) model.antenna_axes = attitude;
  model.antenna_offset_m = [attitude, gimbal_m, arm_m = node.number_or("arm_m", 0)](
                               const Epoch& time, const Eigen::Vector3d& to_earth) {
    return (attitude.body_from_j2000(time).transpose() * gimbal_m + arm_m * to_earth).eval();
  };
}

void read_radio(const YamlNode& node, const Kernels& kernels, TrackingModel& model) {
  node.allow_keys({"spacecraft", "transponder_delay_s", "antenna", "calibrations", "weather"});
  if (const auto name = node.find("spacecraft")) {
    const std::optional<int> id = kernels.find_id(name->text());
    if (!id) name->reject("expected a NAIF id, or a name that the kernels know");
    model.spacecraft_id = *id;
  }
  model.transponder_delay_s = number_within(node, "transponder_delay_s", 0, 1e-2);
  if (const auto antenna = node.find("antenna")) read_antenna(*antenna, kernels, model);
  for (const YamlNode& item : items_of(node, "calibrations")) {
    for (MediaCalibration& calibration : read_media_calibrations(item.path()))
      model.calibrations.push_back(std::move(calibration));
  }
  for (const YamlNode& item : items_of(node, "weather"))
    add_weather(read_tracking(item.path()), model.weather);
}

TrackingModel exact_world(const YamlNode& root, const Kernels& kernels) {
  if (!kernels.has_states_of("EARTH") || !kernels.has_states_of("SUN") ||
      !kernels.has_states_of("MOON")) {
    root.reject(
        "tracking needs the Earth, the Moon and the Sun: list a planetary ephemeris under "
        "\"kernels\"");
  }
  return {.earth = kernels.trajectory("EARTH", barycentre_name),
          .sun = kernels.trajectory("SUN", barycentre_name),
          .moon = kernels.trajectory("MOON", "EARTH"),
          .earth_rotation = kernels.rotation("ITRF93"),
          .planets = delaying_planets(kernels)};
}

// Good to an arcminute, which is ample for partial derivatives. UTC stands for UT1.
TrackingModel rough_world() {
  const std::vector<ThirdBody> planets = planets_and_moon();
  const Trajectory earth = std::ranges::find(planets, "earth", &ThirdBody::name)->from_sun;
  const Trajectory moon = std::ranges::find(planets, "moon", &ThirdBody::name)->from_sun;
  const auto moon_from_earth = [earth, moon](const Epoch& time) {
    const Trajectory::State centre = earth.at(time);
    const Trajectory::State own = moon.at(time);
    return Trajectory::State{own.position_m - centre.position_m,
                             own.velocity_m_s - centre.velocity_m_s};
  };
  const auto turning = [](const Epoch& time) {
    constexpr double tt_less_utc_s = 68;  // to a few seconds, since 1998
    const double days = time.seconds_since_j2000(TimeScale::tt) / day_s;
    double rows[3][3];
    eraC2t00b(ERFA_DJ00, days, ERFA_DJ00, days - tt_less_utc_s / day_s, 0, 0, rows);
    return BodyRotation::State{Eigen::Matrix3d(&rows[0][0]).transpose(),
                               {0, 0, internal::earth_spin_rad_s}};
  };
  return {earth, Trajectory::fixed_at(Eigen::Vector3d::Zero()), Trajectory(moon_from_earth),
          BodyRotation(turning)};
}

}  // namespace

TrackingModel read_tracking_model(const YamlNode& root, Kernels kernels,
                                  std::span<const MeasurementGroup> groups,
                                  WeatherByStation weather, bool is_planned) {
  if (const auto node = root.find("earth_orientation"))
    kernels = kernels.with_earth_rotation(read_earth_rotation(node->path()));
  TrackingModel model = is_planned ? rough_world() : exact_world(root, kernels);
  model.weather = std::move(weather);
  for (const MeasurementGroup& group : groups) {
    for (const TrackingSeries& series : group.tracking) {
      for (const std::string& name : {series.receiver, series.transmitter}) {
        if (!name.empty() && !model.stations.contains(name))
          model.stations.emplace(name, station_named(name, root, kernels));
      }
      if (series.observable != Observable::direction_rad)
        model.spacecraft_id = kernels.find_id(series.target).value_or(model.spacecraft_id);
      if (root.find("body") || model.targets.contains(series.target)) continue;
      if (!kernels.has_states_of(series.target)) {
        root.reject(
            fmt::format("the target {} of \"{}\" is in no kernel; add one, give the "
                        "measurements a target, or give the run a body",
                        internal::quoted_excerpt(series.target), group.name));
      }
      model.targets.emplace(series.target, kernels.trajectory(series.target, barycentre_name));
    }
  }
  if (const auto node = root.find("radio")) read_radio(*node, kernels, model);
  return model;
}

}  // namespace odcore
}  // namespace cometnav
