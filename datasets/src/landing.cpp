#include "cometnav/datasets/landing.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/core.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/shape/check.hpp"

#include "noise.hpp"

namespace cometnav {
namespace {

constexpr double release_range_m = 15'000;
constexpr double descent_s = 5 * 3600;
constexpr int most_landing_sites = 200;
constexpr std::array<Restitution, 3> true_restitution{{{0.22, 0.6}, {0.7, 0.9}, {0, 0}}};

FlightModel true_world(const Body& body) {
  const RayCaster surface(load_shape(body).mesh);
  return {surface,
          body.required_rotation(),
          make_gravity_field(body, surface.mesh(), {GravityModel::fast}),
          {.craft = {100, 0.8},
           .coma = Coma{3, 700, 0.5},
           .solar_pressure = true,
           .sun = Trajectory::fixed_at({3 * astronomical_unit_m, 0, 0})},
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

  std::string text = fmt::format("version: 1\nbody: {}\nrelease: {{time: {}, position_m: {}}}\n",
                                 body_file.filename().string(), release.time.iso(TimeScale::utc, 0),
                                 yaml_vector(orbiter_m));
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
    internal::write_atomically(
        file, scenario_text(body_file, world, descent.start, bouncing.history, random));
    return {file, to_j2000(world.rotation, descent.start).velocity_m_s,
            std::move(bouncing.history)};
  }
  throw InputError(body_file, "no site on this body gives a landing with two hops");
}

}  // namespace cometnav
