#include "cometnav/lander/resting.hpp"

#include <algorithm>

#include <tbb/parallel_for.h>

#include "hops/bounce_law.hpp"

namespace cometnav {
namespace {

constexpr int most_point_contacts = 200;
// In the body's time scale. A point whose hop would be shorter is at rest, and a rigid body's
// touches then count as one contact.
constexpr double least_hop_time_scales = 0.02;

// Off a tilted stone it may still be heading into the facet, and then meets that too.
Eigen::Vector3d velocity_kept(Eigen::Vector3d velocity_m_s, const Eigen::Vector3d& normal,
                              const Restitution& keeps, double roughness,
                              internal::Random& random) {
  for (const Eigen::Vector3d& each : {tilted_at_random(normal, roughness, random), normal}) {
    const double sinking_m_s = -each.dot(velocity_m_s);
    if (sinking_m_s > 0)
      velocity_m_s = keeps.normal * sinking_m_s * each +
                     keeps.tangential * (velocity_m_s + sinking_m_s * each);
  }
  return velocity_m_s;
}

Resting point_to_rest(const NearField& field, const FlightScenario& scenario,
                      const GroundState& touchdown, double longest_s, internal::Random random) {
  Resting resting{.end = touchdown};
  GroundState& now = resting.end;
  std::uint32_t face = nearest_surface(field.surface(), touchdown.position_m).face;
  while (++resting.contacts < most_point_contacts) {
    const Eigen::Vector3d normal = field.surface().mesh().area_vector_m2(face).normalized();
    const std::vector<Restitution>& stated = scenario.restitution;
    const Eigen::Vector3d out_m_s =
        stated.empty()
            ? BounceLaw(now.velocity_m_s, normal).draw(random)
            : velocity_kept(now.velocity_m_s, normal,
                            stated[std::min<std::size_t>(resting.contacts, stated.size()) - 1],
                            scenario.roughness, random);
    if (2 * normal.dot(out_m_s) < least_hop_time_scales * field.time_scale_s() *
                                      field.at(now.position_m).acceleration_m_s2.norm())
      return {RestingEnd::at_rest, {now.time, now.position_m}, resting.contacts};
    const HopEnd end = field.hop(now.position_m, out_m_s, longest_s - (now.time - touchdown.time));
    now = {now.time + end.duration_s, end.position_m, end.velocity_m_s};
    face = end.face;
    if (field.escapes(end.position_m, end.velocity_m_s)) resting.ending = RestingEnd::escaped;
    if (!end.lands()) break;
  }
  return resting;
}

Tumbling tumble_from(const NearField& field, const RigidLander& lander,
                     const GroundState& touchdown, TumblingOptions options) {
  options.least_hop_s = least_hop_time_scales * field.time_scale_s();
  return tumble(field, lander,
                about_to_land(field, lander, touchdown, internal::derive_seed(options.seed, 1)),
                options);
}

}  // namespace

std::vector<Resting> bounce_to_rest(const NearField& field, const FlightScenario& scenario,
                                    std::span<const GroundState> touchdowns,
                                    const RestingOptions& options) {
  std::vector<Resting> rests(touchdowns.size());
  tbb::parallel_for(std::size_t{0}, rests.size(), [&](std::size_t k) {
    const std::uint64_t seed = internal::derive_seed(options.seed, ~k);
    if (scenario.lander) {
      const Tumbling flown = tumble_from(field, *scenario.lander, touchdowns[k],
                                         {options.longest_s, 0, scenario.roughness, seed});
      rests[k] = {flown.ending, flown.end.centre, static_cast<int>(flown.contacts.size())};
    } else {
      rests[k] =
          point_to_rest(field, scenario, touchdowns[k], options.longest_s, internal::Random(seed));
    }
    rests[k].from_touchdown_m = (rests[k].end.position_m - touchdowns[k].position_m).norm();
    if (options.on_sample) options.on_sample();
  });
  return rests;
}

Bouncing tumble_forward(const FlightModel& model, const RigidLander& lander,
                        const GroundState& touchdown, std::uint64_t seed) {
  const Tumbling flown =
      tumble_from(NearField(model, touchdown.time), lander, touchdown, {.seed = seed});
  Bouncing result{flown.ending == RestingEnd::at_rest ? BouncingEnd::at_rest
                                                      : BouncingEnd::in_flight};
  BounceHistory& history = result.history;
  for (std::size_t k = 0; k < flown.contacts.size(); ++k) {
    const auto& [arrival, departure] = flown.contacts[k];
    const bool is_last = k + 1 == flown.contacts.size();
    const bool stays = is_last && flown.ending == RestingEnd::at_rest;
    history.contacts.push_back(
        {arrival.time,
         nearest_surface(model.surface, stays ? flown.end.centre.position_m : arrival.position_m),
         arrival.velocity_m_s, stays ? Eigen::Vector3d::Zero() : departure.velocity_m_s});
    if (!stays)
      history.hops.push_back(fly_through(
          model, departure,
          (is_last ? flown.end.centre : flown.contacts[k + 1].arrival).time - departure.time));
  }
  if (history.contacts.empty())
    history.contacts.push_back({touchdown.time,
                                nearest_surface(model.surface, touchdown.position_m),
                                touchdown.velocity_m_s});
  return result;
}

}  // namespace cometnav
