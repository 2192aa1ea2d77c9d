#include <fmt/format.h>

#include "cometnav/astro/error.hpp"

#include "commands/commands.hpp"
#include "lander/descent_output.hpp"
#include "lander/flight_output.hpp"
#include "lander/gravity_options.hpp"

namespace cometnav::cli {
namespace {

void warn_if_far_from_known_contact(const DescentRun& run, Console& console) {
  if (run.scenario.contacts.empty()) return;
  const KnownContact& known = run.scenario.contacts.front();
  const double distance_m = (run.descent.flight.end.position_m - run.reference().position_m).norm();
  if (known.tolerance_m && distance_m > *known.tolerance_m) {
    console.warn(fmt::format("the path meets the mesh {:.1f} m from {}, whose tolerance is {} m",
                             distance_m, known.name, *known.tolerance_m));
  }
}

Result run_descent(const Arguments& arguments, Console& console) {
  const FlightScenario scenario = read_flight_scenario(arguments.path("SCENARIO"));
  const GravityOptions gravity = gravity_options(arguments);
  DescentOptions options{.fit = arguments.has("--fit")};
  if (const auto hours = arguments.number("--longest-h", 1e-3, 1e4))
    options.longest_s = 3600 * *hours;
  DispersionOptions sampling;
  sampling.samples = static_cast<int>(arguments.integer("--samples", 0, 10'000'000)
                                          .value_or(scenario.dispersion ? sampling.samples : 0));
  sampling.seed = arguments.integer("--seed", 0, INT64_MAX).value_or(1);
  sampling.probability = arguments.number("--probability", 0.01, 1).value_or(sampling.probability);
  if (sampling.samples > 0 && !scenario.dispersion) {
    throw InputError(scenario.file,
                     "--samples needs the release's errors: add `dispersion: {position_m: ..., "
                     "velocity_m_s: ...}`");
  }

  const FlightModels models = load_flight_models(scenario, gravity, console);
  DescentRun run{scenario, models.exact, describe(gravity), descend(models, scenario, options)};
  if (run.descent.failure.empty()) {
    warn_if_far_from_known_contact(run, console);
    if (arguments.has("--compare"))
      run.trials = compare_models(models.exact, scenario, run.descent);
    if (sampling.samples > 0) {
      Progress progress(console, "descents", sampling.samples);
      sampling.on_sample = [&progress] { progress.advance(); };
      run.spread = disperse(models.quick, run.descent, *scenario.dispersion, sampling);
      run.probability = sampling.probability;
    }
  }
  if (run.descent.flight.duration_s() == 0)
    return {.no_result_reason = run.descent.failure.empty() ? "the release is on the surface"
                                                            : run.descent.failure};

  const std::filesystem::path folder = arguments.out_folder();
  write_descent(folder, run, console.warnings());
  Result result = descent_summary(run);
  result.json["out"] = folder.string();
  result.text += fmt::format("Report:      {}\n", (folder / "report.html").string());
  return result;
}

}  // namespace

Command lander_descent_command() {
  const std::vector own{
      positional("SCENARIO", "A YAML file with a release, and perhaps a known touchdown"),
      flag("--fit", "Fit the release velocity to the first contact, even if one is given"),
      flag("--compare", "Fly the release under the other gravity models too"),
      option("--samples", "N",
             "Monte Carlo descents (default: 1000 if the scenario has a dispersion)"),
      option("--probability", "P", "The share within the ellipse and the window (default 0.99)"),
      option("--seed", "N", "Of the Monte Carlo run (default 1)"),
      option("--longest-h", "H", "Give up after this long in flight (default 48)")};
  return {.name = "lander descent",
          .summary = "Fly a release to its touchdown, or fit the release to a known one",
          .example = "cometnav lander descent landing.yaml --compare --out descent",
          .parameters = own + gravity_parameters(),
          .writes = true,
          .may_write = {"touchdowns.csv"},
          .run = run_descent};
}

}  // namespace cometnav::cli
