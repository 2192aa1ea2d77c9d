// The examples' flight, a frame at a time.
#pragma once

#include <memory>

#include "flight_setup.hpp"
#include "support/present.hpp"

namespace cometnav::test {

inline std::unique_ptr<World> started_world(std::uint64_t seed) {
  auto world = std::make_unique<World>();
  world_start(world.get(), seed);
  return world;
}

struct ExampleFlight {
  explicit ExampleFlight(std::uint64_t seed = 1) : world(started_world(seed)) {}

  /// Puts the spacecraft where landmarks are seen, `error_m` off its believed place on each axis.
  void start_near(double error_m) {
    setup.state = {{-50e3, 45e3, 0}, {0.1, 0.1, 0}};
    setup.position_sigma_m = error_m;
    Eigen::Vector3d::Map(world->position_m) = setup.state.position_m.array() + error_m;
    Eigen::Vector3d::Map(world->velocity_m_s) = setup.state.velocity_m_s;
  }

  FlightLoop create() const { return FlightLoop::create(setup).value(); }

  FlightFrame expose(FlightLoop& loop, int number) const {
    const double time_s = number * world_briefing.interval_s;
    const FlightPlan plan = present(loop.plan(Epoch() + time_s));
    world_expose(world.get(), time_s, plan.state.position_m.data(), plan.exposure.exposure_s);
    return frame_of(*world, plan.exposure.exposure_s);
  }

  std::unique_ptr<World> world;
  std::vector<MapletGrid> maplets = maplets_of(*world);
  FlightSetup setup = flight_setup(maplets);
};

}  // namespace cometnav::test
