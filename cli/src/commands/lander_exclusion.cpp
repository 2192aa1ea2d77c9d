#include <fmt/format.h>

#include "commands/commands.hpp"
#include "lander/exclusion_output.hpp"
#include "program/shapes.hpp"

namespace cometnav::cli {
namespace {

Result run_exclusion(const Arguments& arguments, Console& console) {
  SiteScenario scenario = read_site_scenario(arguments.path("SCENARIO"));
  if (arguments.has("--candidates")) {
    for (const NamedSite& site : read_sites(arguments.path("--candidates")))
      scenario.candidates.push_back(site);
  }
  const ExclusionOptions options{
      arguments.number("--step-s", 1e-3).value_or(ExclusionOptions{}.step_s),
      arguments.number("--light-margin-s", 0).value_or(0),
      arguments.number("--link-margin-s", 0).value_or(0)};
  const RayCaster surface(load_mesh(scenario.body, console, {.allow_open = true}));
  const ExclusionMap map = map_exclusions(scenario, surface, options);

  const std::filesystem::path folder = arguments.out_folder();
  write_exclusion(folder, scenario, surface, map);
  Result result = exclusion_summary(map);
  result.json["out"] = folder.string();
  result.text += fmt::format("Report: {}\n", (folder / "report.html").string());
  return result;
}

}  // namespace

Command lander_exclusion_command() {
  return {
      .name = "lander exclusion",
      .summary = "Map where the lander cannot be, from its light, links and ranges",
      .example = "cometnav lander exclusion landing.yaml --link-margin-s 600 --out map",
      .parameters = {positional("SCENARIO", "A YAML file with the evidence and a search area"),
                     option("--candidates", "CSV",
                            "Sites to score: x_m, y_m, z_m and optionally name"),
                     option("--light-margin-s", "S",
                            "Taken off each end of the intervals of light and dark (default 0)"),
                     option("--link-margin-s", "S",
                            "Taken off each end of the radio windows (default 0)"),
                     option("--step-s", "S", "Between the samples of an interval (default 120)")},
      .writes = true,
      .run = run_exclusion};
}

}  // namespace cometnav::cli
