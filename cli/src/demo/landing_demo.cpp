#include "demo/landing_demo.hpp"

#include <fmt/format.h>

#include "cometnav/internal/landing.hpp"

#include "lander/flight_output.hpp"
#include "lander/rebound_output.hpp"

namespace cometnav::cli {
namespace {

constexpr int demo_starts = 48;

DemoPart failed_landing(const std::string& reason) {
  return {{.no_result_reason = reason},
          report::section("A landing", report::notice(report::Severity::failure, reason))};
}

}  // namespace

DemoPart run_landing_demo(const std::filesystem::path& body_file, std::uint64_t seed,
                          Console& console) {
  Progress progress(console, "landing", demo_starts);
  const GeneratedLanding truth = generate_landing(body_file, seed);
  const FlightScenario scenario = read_flight_scenario(truth.scenario_file);
  const FlightModels models = load_flight_models(scenario, {}, console);
  const Descent descent = descend(models, scenario);
  if (!descent.failure.empty()) return failed_landing(descent.failure);
  ReboundRun run{scenario, models.exact, contacts_after(scenario, &descent)};
  run.family = reconstruct_rebounds(
      models, run.contacts, scenario.fixes,
      {.starts = demo_starts, .most_solutions = 5, .distinct_m = 5, .on_progress = [&] {
         progress.advance();
       }});
  if (run.family.solutions.empty()) return failed_landing(run.failure());

  const double release_error_m_s =
      (descent.release.velocity_m_s - truth.release_velocity_m_s).norm();
  const double bounce_error_m = (run.family.solutions.front().contacts[1].place.position_m -
                                 truth.bounces.contacts[1].place.position_m)
                                    .norm();
  const double width_m = run.family.spread[1].width_m;
  const std::string outcome = fmt::format(
      "release velocity {:.2f} mm/s off; the unseen bounce {:.1f} m off, in a family {:.0f} m wide",
      1000 * release_error_m_s, bounce_error_m, width_m);
  return {
      {{{"release_velocity_error_m_s", release_error_m_s},
        {"bounce_error_m", bounce_error_m},
        {"family_width_m", width_m}},
       "Landing:        " + outcome + "\n"},
      report::section(
          "A landing",
          report::paragraph(
              "A lander falls from 15 km and bounces twice. Its path is reconstructed from the "
              "times of "
              "its contacts, two of their places and two glimpses in flight. Against the truth: " +
              outcome + ".") +
              rebound_pictures(run, &truth.bounces))};
}

}  // namespace cometnav::cli
