#include <fmt/format.h>

#include "cometnav/astro/error.hpp"

#include "commands/commands.hpp"
#include "lander/flight_output.hpp"
#include "lander/gravity_options.hpp"
#include "lander/rebound_output.hpp"

namespace cometnav::cli {
namespace {

// The first contact must be on the mesh, and the user should know if that moves it.
void check_first_contact(const ReboundRun& run, Console& console) {
  if (run.contacts.empty() || !run.contacts[0].time || !run.contacts[0].position_m) {
    throw InputError(
        run.scenario.file,
        "give the first of `contacts` a time and position_m, or give a `release` to fly there");
  }
  const KnownContact& first = run.contacts[0];
  const double off_m = std::abs(height_above_m(run.model.surface, *first.position_m));
  if (!first.tolerance_m && off_m > 1)
    console.warn(fmt::format("{} is moved {:.1f} m onto the mesh", first.name, off_m));
  if (!first.velocity_in_m_s) {
    console.warn("with no release and no velocity_in_m_s, nothing limits the speed off " +
                 first.name);
  }
}

void bounce_on(ReboundRun& run, const Arguments& arguments, Console& console) {
  const KnownContact first = run.contacts[0];
  if (run.scenario.restitution.empty() || !first.velocity_in_m_s) {
    throw InputError(run.scenario.file,
                     "bouncing forward needs `restitution`, and a release or the first contact's "
                     "velocity_in_m_s");
  }
  if (nearest_surface(run.model.surface, *first.position_m).normal.dot(*first.velocity_in_m_s) >=
      0) {
    throw InputError(run.scenario.file,
                     "the velocity at " + first.name + " points out of the ground");
  }
  BouncingOptions options;
  options.rest_speed_m_s =
      arguments.number("--rest-speed-m-s", 1e-6).value_or(options.rest_speed_m_s);
  Bouncing bouncing =
      bounce_forward(run.model, {*first.time, *first.position_m, *first.velocity_in_m_s},
                     run.scenario.restitution, options);
  if (bouncing.ending == BouncingEnd::in_flight) {
    console.warn(fmt::format("the lander is still in flight {} h after its last contact",
                             options.longest_hop_s / 3600));
  } else if (bouncing.ending == BouncingEnd::still_bouncing) {
    console.warn(fmt::format("the lander still bounces after {} contacts", options.most_contacts));
  }
  run.contacts = {first};
  run.family.solutions = {std::move(bouncing.history)};
}

void search_family(ReboundRun& run, const FlightModels& models, const Arguments& arguments,
                   Console& console) {
  if (run.contacts.size() < 2) {
    throw InputError(run.scenario.file,
                     "list two `contacts` or more, or give `restitution` to bounce forward");
  }
  ReboundOptions options{.distinct_m = arguments.number("--distinct-m", 1e-3)};
  options.starts =
      static_cast<int>(arguments.integer("--starts", 1, 20'000).value_or(options.starts));
  options.most_solutions =
      static_cast<int>(arguments.integer("--solutions", 1, 1000).value_or(options.most_solutions));
  options.seed = arguments.integer("--seed", 0, INT64_MAX).value_or(1);
  Progress progress(console, "starts", options.starts);
  options.on_progress = [&progress] { progress.advance(); };
  run.family = reconstruct_rebounds(models, run.contacts, run.scenario.fixes, options);
}

Result run_rebound(const Arguments& arguments, Console& console) {
  const FlightScenario scenario = read_flight_scenario(arguments.path("SCENARIO"));
  const FlightModels models = load_flight_models(scenario, gravity_options(arguments), console);
  std::optional<Descent> descent;
  if (scenario.release) descent = descend(models, scenario);
  if (descent && !descent->failure.empty()) return {.no_result_reason = descent->failure};

  ReboundRun run{scenario, models.exact, contacts_after(scenario, descent ? &*descent : nullptr)};
  check_first_contact(run, console);
  const bool forward =
      arguments.has("--forward") || (run.contacts.size() < 2 && !scenario.restitution.empty());
  if (forward) {
    bounce_on(run, arguments, console);
  } else {
    search_family(run, models, arguments, console);
  }

  const std::filesystem::path folder = arguments.out_folder();
  write_rebounds(folder, run, console.warnings());
  Result result = rebound_summary(run);
  result.json["out"] = folder.string();
  result.text += fmt::format("Report: {}\n", (folder / "report.html").string());
  return result;
}

}  // namespace

Command lander_rebound_command() {
  const std::vector own{
      positional("SCENARIO", "A YAML file with the contacts, and whatever else is known"),
      option("--starts", "N", "How many starts to search from (default 300)"),
      option("--solutions", "N", "The most solutions to give (default 12)"),
      option("--distinct-m", "M", "How far apart they must be (default: 1 % of the body's radius)"),
      option("--seed", "N", "Of the starts (default 1)"),
      flag("--forward", "Bounce on from the first contact, with the scenario's restitution"),
      option("--rest-speed-m-s", "M/S", "Bouncing stops below this normal speed (default 0.005)")};
  return {.name = "lander rebound",
          .summary = "Find the bounce histories that fit what is known, or bounce forward",
          .example = "cometnav lander rebound landing.yaml --out rebounds",
          .parameters = own + gravity_parameters(),
          .writes = true,
          .run = run_rebound};
}

}  // namespace cometnav::cli
