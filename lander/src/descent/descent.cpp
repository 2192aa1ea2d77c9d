#include "cometnav/lander/descent.hpp"

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"

namespace cometnav {
namespace {

constexpr double quick_tolerance_m = 1e-2;
constexpr double descent_aim_m = 0.02;

std::string why_no_touchdown(const FlightModel& model, const Flight& flight) {
  if (flight.ending == FlightEnd::failed) {
    return fmt::format("the path cannot be integrated past {}",
                       flight.end.time.iso(TimeScale::utc, 0));
  }
  constexpr int samples = 2000;
  std::pair<double, Epoch> closest{INFINITY, {}};
  for (int k = 0; k <= samples; ++k) {
    const GroundState state = flight.at(flight.start.time + flight.duration_s() * k / samples);
    closest = std::min(closest, {height_above_m(model.surface, state.position_m), state.time});
  }
  return fmt::format(
      "no touchdown within {:.3g} h; the lander comes nearest, about {:.0f} m above the surface, "
      "at {}",
      flight.duration_s() / 3600, closest.first, closest.second.iso(TimeScale::utc, 0));
}

}  // namespace

FlightModels make_flight_models(const FlightScenario& scenario, const RayCaster& surface,
                                const GravityOptions& gravity) {
  const FlightModel exact{surface, scenario.body.required_rotation(),
                          make_gravity_field(scenario.body, surface.mesh(), gravity),
                          scenario.forces};
  FlightModel quick = exact;
  quick.tolerance_m = quick_tolerance_m;
  if (gravity.model == GravityModel::polyhedron) {
    GravityOptions fast = gravity;
    fast.model = GravityModel::fast;
    quick.gravity = make_gravity_field(scenario.body, surface.mesh(), fast);
  }
  return {exact, quick};
}

Descent descend(const FlightModels& models, const FlightScenario& scenario,
                const DescentOptions& options) {
  if (!scenario.release)
    throw InputError(scenario.file, "a descent needs `release`, with its time and position_m");
  const Release& release = *scenario.release;
  const BodyRotation& rotation = models.exact.rotation;
  Descent descent{
      .fitted = options.fit || !release.velocity_m_s,
      .release = {release.position_m, release.velocity_m_s.value_or(Eigen::Vector3d::Zero())}};
  GroundState start = to_ground(rotation, release.time, descent.release);
  if (const double height_m = height_above_m(models.exact.surface, start.position_m);
      height_m < 0) {
    throw InputError(
        scenario.file, "release",
        fmt::format("this position is {:.1f} m inside the body; expected metres in J2000",
                    -height_m));
  }
  double longest_s = options.longest_s;
  if (descent.fitted) {
    const KnownContact* known = scenario.contacts.empty() ? nullptr : &scenario.contacts.front();
    if (known == nullptr || !known->time || !known->position_m) {
      throw InputError(scenario.file,
                       "to fit the release velocity, the first of `contacts` needs a time and "
                       "position_m; or give the release its velocity_m_s");
    }
    FlightModel fine = models.quick;
    fine.tolerance_m = models.exact.tolerance_m;
    const std::optional<Flight> aimed =
        aim(fine, start, *known->time, *known->position_m, descent_aim_m);
    if (!aimed) {
      descent.failure =
          "no release velocity was found that reaches " + known->name + " at its time";
      return descent;
    }
    start = aimed->start;
    descent.release = to_j2000(rotation, start);
    longest_s = std::max(longest_s, 1.5 * aimed->duration_s());
  }
  descent.flight = fly(models.exact, start, longest_s);
  if (descent.flight.ending != FlightEnd::contact)
    descent.failure = why_no_touchdown(models.exact, descent.flight);
  return descent;
}

}  // namespace cometnav
