#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/horizons.hpp"
#include "cometnav/astro/kernel_files.hpp"
#include "cometnav/astro/oem.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/ccsds.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/internal/two_body.hpp"

#include "run/dynamics/parts.hpp"

namespace cometnav {
inline namespace odcore {
namespace dynamics_file {
namespace {

void require_solar_distance(const YamlNode& node, const Eigen::Vector3d& sun_m) {
  const double distance_au = sun_m.norm() / astronomical_unit_m;
  if (!(distance_au > 0.005 && distance_au < 1e5)) {
    node.reject(fmt::format(
        "found the Sun {:.3g} au away, expected 0.005 to 100,000: check the unit", distance_au));
  }
}

// The velocity at a table's end may be only that of a chord. So a short table goes on along the
// conic through its two ends, found by shooting.
Trajectory::State state_at_end(const Trajectory& table, const Epoch& end, const Epoch& other_end) {
  const double span_s = other_end - end;
  if (std::abs(span_s) > 30 * day_s) return table.at(end);
  const Eigen::Vector3d goal_m = table.at(other_end).position_m;
  Trajectory::State state = table.at(end);
  for (int shot = 0; shot < 50; ++shot) {
    const Eigen::Vector3d miss_m =
        TwoBodyArc(sun_gm_m3_s2, state, span_s).state().position_m - goal_m;
    state.velocity_m_s -= miss_m / span_s;
    if (miss_m.norm() < 1e-14 * goal_m.norm()) return state;
  }
  return table.at(end);
}

Trajectory extrapolated(const Trajectory& table, const Epoch& first, const Epoch& last, double days,
                        const std::filesystem::path& file) {
  const TimedState before{first, state_at_end(table, first, last)};
  const TimedState after{last, state_at_end(table, last, first)};
  return Trajectory([=](const Epoch& time) {
    if (before.time <= time && time <= after.time) return table.at(time);
    const TimedState& end = time < before.time ? before : after;
    if (std::abs(time - end.time) > days * day_s + 1e-3) {
      throw InputError(
          file,
          fmt::format("no Sun at {} UTC; the table covers {} to {} UTC, and extrapolate_days is {}",
                      time.iso(TimeScale::utc), before.time.iso(TimeScale::utc),
                      after.time.iso(TimeScale::utc), days));
    }
    return TwoBodyArc(sun_gm_m3_s2, end.state, time - end.time).state();
  });
}

Track heliocentric_track(const std::filesystem::path& file) {
  if (has_horizons_signature(file)) {
    HorizonsVectors vectors = read_horizons_vectors(file);
    if (!vectors.unfit_reason.empty()) throw InputError(file, vectors.unfit_reason);
    if (!vectors.centre.starts_with("Sun (") || vectors.states.size() < 2)
      throw InputError(file, "a third body's table needs the Sun as its centre, and two records");
    return {vectors.states.front().time, vectors.states.back().time,
            trajectory_through(std::move(vectors.states), file)};
  }
  if (!internal::ccsds_kind(file)) return read_track(file);
  OemMessage message = read_oem(file);
  if (!internal::equal_ignoring_case(message.segments.front().centre_name, "sun"))
    throw InputError(file, "a third body's OEM needs CENTER_NAME = SUN");
  return track_of(std::move(message), file);
}

ThirdBody read_kernel_body(const YamlNode& node, const Kernels& kernels) {
  node.allow_keys({"name", "gm_m3_s2", "target"});
  const YamlNode target = node["target"];
  internal::sun_from(target, kernels);  // rejects a body that they lack
  const std::span<const double> gm_km3_s2 =
      kernels.numbers(fmt::format("BODY{}_GM", kernels.find_id(target.text()).value_or(0)));
  const bool is_stated = node.find("gm_m3_s2") || gm_km3_s2.empty();
  return {internal::lower_case(node.find("name").value_or(target).text()),
          is_stated ? node["gm_m3_s2"].positive_number() : 1e9 * gm_km3_s2[0],
          kernels.trajectory(target.text(), "SUN")};
}

ThirdBody read_stated_body(const YamlNode& node, const Kernels& kernels) {
  node.allow_keys({"name", "gm_m3_s2", "table", "target"});
  if (node.find("target")) return read_kernel_body(node, kernels);
  const std::filesystem::path file = node["table"].path();
  if (has_kernel_signature(file))
    node["table"].reject("list a kernel under \"kernels\", and give a target here");
  const Track track = heliocentric_track(file);
  if (!track.spacecraft) node["table"].reject("this table has no columns x_m, y_m and z_m");
  return {internal::lower_case(node["name"].text()), node["gm_m3_s2"].positive_number(),
          *track.spacecraft};
}

std::vector<ThirdBody> bodies_named(const YamlNode& node, const Kernels& kernels) {
  const std::string name = internal::lower_case(node.text());
  std::vector<ThirdBody> bodies = planets_of(kernels);
  if (name != "planets") std::erase_if(bodies, [&](const ThirdBody& b) { return b.name != name; });
  if (bodies.empty()) {
    node.reject(
        fmt::format("found {}, expected sun, planets, a planet's name, moon, {{name, gm_m3_s2, "
                    "table}} or {{target, gm_m3_s2}}",
                    internal::quoted_excerpt(name)));
  }
  return bodies;
}

}  // namespace

// But for the Earth, a planet's mass includes its satellites', and so lies at their barycentre.
std::vector<ThirdBody> planets_of(const Kernels& kernels) {
  std::vector<ThirdBody> bodies = planets_and_moon();
  for (ThirdBody& body : bodies) {
    const bool is_alone = body.name == "earth" || body.name == "moon";
    const std::string target = is_alone ? body.name : body.name + " barycenter";
    if (kernels.has_states_of(target) && kernels.has_states_of("SUN")) {
      body.from_sun = kernels.trajectory(target, "SUN");
    }
  }
  return bodies;
}

Trajectory read_sun(const YamlNode& node, const Kernels& kernels, const Track* held) {
  node.allow_keys({"table", "extrapolate_days", "position_m", "target"});
  if (const auto target = node.find("target")) {
    if (node.entries().size() > 1) node.reject("expected target alone");
    return internal::sun_from(*target, kernels);
  }
  if (const auto position = node.find("position_m")) {
    if (node.entries().size() > 1) node.reject("expected a table or position_m, not both");
    require_solar_distance(*position, position->vector3());
    return Trajectory::fixed_at(position->vector3());
  }
  const YamlNode table = node["table"];
  const Track track = held != nullptr ? *held : read_track(table.path());
  if (!track.sun) table.reject("this table has no columns sun_x_m, sun_y_m and sun_z_m");
  require_solar_distance(table, track.sun->at(track.first).position_m);
  require_solar_distance(table, track.sun->at(track.last).position_m);
  const double days = number_within(node, "extrapolate_days", 0, 3650);
  return days > 0 ? extrapolated(*track.sun, track.first, track.last, days, table.path())
                  : *track.sun;
}

std::vector<ThirdBody> read_third_bodies(const YamlNode& list, const Kernels& kernels,
                                         bool& has_sun) {
  has_sun = false;
  std::vector<ThirdBody> bodies;
  for (const YamlNode& item : list.items()) {
    if (!item.is_map() && internal::equal_ignoring_case(item.text(), "sun")) {
      has_sun = true;
      continue;
    }
    for (const ThirdBody& body : item.is_map() ? std::vector{read_stated_body(item, kernels)}
                                               : bodies_named(item, kernels)) {
      if (std::ranges::count(bodies, body.name, &ThirdBody::name) > 0)
        item.reject(internal::quoted_excerpt(body.name) + " is in the list twice");
      bodies.push_back(body);
    }
  }
  return bodies;
}

}  // namespace dynamics_file
}  // namespace odcore
}  // namespace cometnav
