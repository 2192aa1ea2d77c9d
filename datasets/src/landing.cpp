#include "cometnav/internal/landing.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/lander/forecast.hpp"
#include "cometnav/shape/check.hpp"

#include "noise.hpp"

namespace cometnav {
namespace {

constexpr double release_range_m = 15'000;
constexpr double descent_s = 5 * 3600;
constexpr int orbiter_hours = 60;
constexpr double landing_sun_m = 3 * astronomical_unit_m;
constexpr int most_landing_sites = 200;
constexpr std::array<Restitution, 3> true_restitution{{{0.22, 0.6}, {0.7, 0.9}, {0, 0}}};

FlightModel true_world(const Body& body) {
  const RayCaster surface(load_shape(body).mesh);
  return {surface,
          body.required_rotation(),
          make_gravity_field(body, surface.mesh(), {GravityModel::fast}),
          {.craft = {100, 0.8},
           .coma = ComaSpecies{3, 700, 0.5},
           .solar_pressure = true,
           .sun = Trajectory::fixed_at({landing_sun_m, 0, 0})},
          1.002};
}

bool has_two_good_hops(const Bouncing& bouncing) {
  const std::vector<Flight>& hops = bouncing.history.hops;
  return bouncing.ending == BouncingEnd::at_rest && hops.size() == 2 &&
         std::ranges::all_of(hops, [](const Flight& hop) {
           return hop.duration_s() > 900 && hop.duration_s() < 4500;
         });
}

std::string yaml_vector(const Eigen::Vector3d& vector) {
  return fmt::format("[{:.1f}, {:.1f}, {:.1f}]", vector.x(), vector.y(), vector.z());
}

// Each error has a sigma of a quarter of its tolerance or less.
std::string scenario_text(const std::filesystem::path& body_file, const FlightModel& world,
                          const GroundState& release, const BounceHistory& truth, Random& random) {
  const auto place = [&](const Eigen::Vector3d& point_m, double tolerance_m) {
    return fmt::format("position_m: {}, tolerance_m: {}",
                       yaml_vector(point_m + tolerance_m / 6 * random.normal_vector()),
                       tolerance_m);
  };
  const auto time = [&](const Bounce& bounce) {
    return fmt::format("time: {}, tolerance_s: 30",
                       (bounce.time + 6 * random.normal()).iso(TimeScale::utc, 0));
  };
  const Eigen::Vector3d orbiter_m = to_j2000(world.rotation, release).position_m;
  const GroundState seen =
      truth.hops[0].at(truth.hops[0].start.time + 0.7 * truth.hops[0].duration_s());
  const Eigen::Vector3d sight =
      to_j2000(world.rotation, seen).position_m + 1.5 * random.normal_vector() - orbiter_m;
  const GroundState ranged =
      truth.hops[1].at(truth.hops[1].start.time + 0.3 * truth.hops[1].duration_s());

  std::string text = fmt::format(
      "version: 1\nbody: {}\norbiter: orbiter.csv\nrelease: {{time: {}, position_m: {}}}\n",
      body_file.filename().string(), release.time.iso(TimeScale::utc, 0), yaml_vector(orbiter_m));
  text += "dispersion: {position_m: 10, velocity_m_s: 0.003, gm_share: 0.003}\ncontacts:\n";
  text += fmt::format("  - {{name: touchdown, time: {}, {}}}\n",
                      truth.contacts[0].time.iso(TimeScale::utc, 0),
                      place(truth.contacts[0].place.position_m, 5));
  text += fmt::format("  - {{name: bounce, {}}}\n", time(truth.contacts[1]));
  text += fmt::format("  - {{name: rest, {}, ", time(truth.contacts[2]));
  text += place(truth.contacts[2].place.position_m, 20) + "}\n";
  text += fmt::format("positions:\n  - {{time: {}, {}}}\n", ranged.time.iso(TimeScale::utc, 1),
                      place(ranged.position_m, 30));
  text += fmt::format(
      "sightings:\n  - {{time: {}, from_m: {}, ra_deg: {:.4f}, dec_deg: {:.4f}, tolerance_deg: "
      "0.03}}\n",
      seen.time.iso(TimeScale::utc, 1), yaml_vector(orbiter_m),
      degrees(std::atan2(sight.y(), sight.x())), degrees(std::asin(sight.normalized().z())));
  return text;
}

// A circular orbit through the release point, on which the orbiter stays.
void write_orbiter(const std::filesystem::path& file, const FlightModel& world,
                   const GroundState& release) {
  const Eigen::Vector3d start_m = to_j2000(world.rotation, release).position_m;
  const Eigen::Vector3d ahead_m = start_m.norm() * start_m.unitOrthogonal();
  const double rate_rad_s = std::sqrt(world.gravity->gm_m3_s2() / std::pow(start_m.norm(), 3));
  std::string text = "time_utc,x_m,y_m,z_m,sun_x_m,sun_y_m,sun_z_m\n";
  for (int hour = 0; hour <= orbiter_hours; ++hour) {
    const Epoch time = release.time + 3600.0 * hour;
    const Eigen::Vector3d at_m =
        std::cos(3600 * hour * rate_rad_s) * start_m + std::sin(3600 * hour * rate_rad_s) * ahead_m;
    text += fmt::format("{},{:.3f},{:.3f},{:.3f},{},0,0\n", time.iso(TimeScale::utc, 0), at_m.x(),
                        at_m.y(), at_m.z(), landing_sun_m);
  }
  internal::write_atomically(file, text);
}

// The middle halves of the first four intervals: real ones start late and end early.
std::string yaml_intervals(std::string_view key, const std::vector<Interval>& intervals) {
  std::string text = fmt::format("{}:{}\n", key, intervals.empty() ? " []" : "");
  for (const auto& [start, end] :
       std::span(intervals).first(std::min<std::size_t>(intervals.size(), 4))) {
    text += fmt::format("  - [{}, {}]\n", (start + (end - start) / 4).iso(TimeScale::utc, 0),
                        (end - (end - start) / 4).iso(TimeScale::utc, 0));
  }
  return text;
}

// What the lander then sees from where it truly lies.
std::string ground_evidence(const std::filesystem::path& scenario_file, const FlightModel& world,
                            const BounceHistory& truth) {
  SiteScenario scenario = read_site_scenario(scenario_file);
  scenario.height_m = 1;
  const Bounce& rest = truth.contacts.back();
  const Forecast seen = forecast_contacts(scenario, world.surface, rest.place.position_m,
                                          {rest.time, scenario.orbiter_span.value().end});
  return fmt::format("search_area: {{centre_m: {}, radius_m: 1500, antenna_height_m: 1}}\n",
                     yaml_vector(truth.contacts.front().place.position_m)) +
         yaml_intervals("daylight", seen.daylight) + yaml_intervals("link_windows", seen.in_sight);
}

}  // namespace

GeneratedLanding generate_landing(const std::filesystem::path& body_file, std::uint64_t seed) {
  const FlightModel world = true_world(read_body(body_file));
  const Epoch release_time = Epoch::parse("2014-11-12T08:00:00", TimeScale::utc);
  const Epoch arrival = release_time + descent_s;
  Random random(derive_seed(seed, 600));
  for (int site = 0; site < most_landing_sites; ++site) {
    // From above the site, as it will stand at the arrival.
    const Eigen::Vector3d above_m = release_range_m * random.normal_vector().normalized();
    const SurfaceContact target = nearest_surface(world.surface, above_m);
    const Trajectory::State start{world.rotation.body_from_j2000(arrival).transpose() * above_m};
    const auto aimed =
        aim(world, to_ground(world.rotation, release_time, start), arrival, target.position_m, 1);
    if (!aimed) continue;
    const Flight descent = fly(world, aimed->start, 2 * descent_s);
    if (!descent.contact) continue;
    Bouncing bouncing =
        bounce_forward(world, descent.end, true_restitution, {.longest_hop_s = 5000});
    if (!has_two_good_hops(bouncing)) continue;

    const std::filesystem::path file = body_file.parent_path() / "landing.yaml";
    const std::string flight =
        scenario_text(body_file, world, descent.start, bouncing.history, random);
    write_orbiter(body_file.parent_path() / "orbiter.csv", world, descent.start);
    internal::write_atomically(file, flight);
    internal::write_atomically(file, flight + ground_evidence(file, world, bouncing.history));
    return {file, to_j2000(world.rotation, descent.start).velocity_m_s,
            std::move(bouncing.history)};
  }
  throw InputError(body_file, "no site on this body gives a landing with two hops");
}

}  // namespace cometnav
