#include "cometnav/internal/landing.hpp"

#include <fmt/format.h>

#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/demo.hpp"
#include "cometnav/jobs/rebound.hpp"

#include "demo/parts.hpp"
#include "lander/rebound.hpp"

namespace cometnav::jobs {

std::string LandingDemo::outcome() const {
  return fmt::format(
      "release velocity {:.2f} mm/s off; the unseen bounce {:.1f} m off, in a family {:.0f} m wide",
      1000 * release_error_m_s, bounce_error_m, rebounds.family.spread[1].width_m);
}

LandingDemo run_landing_demo(const std::filesystem::path& body_file, std::uint64_t seed,
                             Monitor& monitor) {
  const GeneratedLanding truth = generate_landing(body_file, seed);
  write_rubble_drop(body_file.parent_path(), seed);
  LandingDemo demo{
      find_rebounds(
          {.scenario = truth.scenario_file, .starts = 48, .solutions = 5, .distinct_m = 5},
          monitor),
      truth.bounces};
  const ReboundResult& found = demo.rebounds;
  if (!found.found() || !found.descent) return demo;
  demo.release_error_m_s =
      (found.descent->release.velocity_m_s - truth.release_velocity_m_s).norm();
  demo.bounce_error_m = (found.family.solutions.front().contacts[1].place.position_m -
                         truth.bounces.contacts[1].place.position_m)
                            .norm();
  return demo;
}

}  // namespace cometnav::jobs
