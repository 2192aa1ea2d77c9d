// From touchdowns on through the bounces, to where each lander rests or that it escapes.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "cometnav/lander/rebound.hpp"

namespace cometnav {

struct Resting {
  RestingEnd ending = RestingEnd::still_moving;
  GroundState end;
  int contacts = 0;
  double from_touchdown_m = 0;
};

struct RestingOptions {
  double longest_s = 48 * 3600;
  std::uint64_t seed = 1;
  std::function<void()> on_sample;  ///< Called from many threads.
};

/// Each bounces as the scenario's rigid `lander`; or else by its `restitution`; or else by the
/// prior of locate_lander. The first two meet ground of the scenario's roughness. The same seed
/// gives the same result at any number of threads.
std::vector<Resting> bounce_to_rest(const NearField& field, const FlightScenario& scenario,
                                    std::span<const GroundState> touchdowns,
                                    const RestingOptions& options = {});

/// One landing of a rigid body on the mesh as it is, with the hops of its centre of mass.
Bouncing tumble_forward(const FlightModel& model, const RigidLander& lander,
                        const GroundState& touchdown, std::uint64_t seed = 1);

}  // namespace cometnav
