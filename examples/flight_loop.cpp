// The flight loop, from a point of light to landmarks. Exits with 0 if it ends where it believes.
#include <cmath>
#include <cstdio>

#include "flight_setup.hpp"

int main() {
  static World world;
  world_start(&world, 1);

  const std::vector<cometnav::MapletGrid> maplets = maplets_of(world);
  const cometnav::FlightSetup setup = flight_setup(maplets);
  std::optional<cometnav::FlightLoop> loop = cometnav::FlightLoop::create(setup);
  if (!loop) {
    std::fprintf(stderr, "%s\n", setup.fault().data());
    return 2;
  }

  // From here on the loop allocates nothing.
  double miss_m = 0;
  double sigma_m = 0;
  std::puts("frame  exposure_s  status     landmarks  error_m  sigma_m");
  for (int number = 0; number < world_frames; ++number) {
    const double time_s = number * world_briefing.interval_s;
    const std::optional<cometnav::FlightPlan> plan = loop->plan(setup.time + time_s);
    if (!plan || plan->exposure.status != cometnav::ExposureStatus::planned) return 1;
    const double exposure_s = plan->exposure.exposure_s;

    world_expose(&world, time_s, plan->state.position_m.data(), exposure_s);
    const cometnav::FlightResult result = loop->process(frame_of(world, exposure_s));

    const cometnav::FlightEstimate& estimate = loop->estimate();
    miss_m = world_miss_m(&world, estimate.state.position_m.data());
    sigma_m = std::sqrt(estimate.covariance.diagonal().head<3>().sum());
    std::printf("%5d  %10.2f  %-9s  %9zu  %7.0f  %7.0f\n", number, exposure_s,
                name_of(result.status).data(), result.landmarks.size(), miss_m, sigma_m);

    if (number == world_braking_frame) {
      world_brake(&world);
      if (!loop->manoeuvre(estimate.time, Eigen::Vector3d(world_briefing.braking_m_s),
                           world_briefing.braking_sigma_m_s)) {
        return 1;
      }
    }
  }
  return miss_m < 4 * sigma_m && sigma_m < 50 ? 0 : 1;
}
