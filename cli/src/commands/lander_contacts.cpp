#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/lander/flight_scenario.hpp"

#include "commands/commands.hpp"
#include "lander/forecast_output.hpp"
#include "program/shapes.hpp"

namespace cometnav::cli {
namespace {

// `site`, or else the last contact.
NamedSite site_of(const SiteScenario& scenario) {
  if (scenario.site_m) return {"the site", *scenario.site_m};
  const std::vector<KnownContact> contacts = read_flight_scenario(scenario.file).contacts;
  if (contacts.empty() || !contacts.back().position_m) {
    throw InputError(scenario.file,
                     "the lander's place is needed: add `site: {position_m: [X, Y, Z]}`");
  }
  return {contacts.back().name, *contacts.back().position_m};
}

Interval span_of(const SiteScenario& scenario, const Arguments& arguments) {
  if (!scenario.orbiter_span && !(arguments.has("--from") && arguments.has("--to"))) {
    throw InputError(scenario.file, "with no orbiter's track to span, give --from and --to");
  }
  Interval span = scenario.orbiter_span.value_or(Interval{});
  if (arguments.has("--from")) span.start = Epoch::parse(arguments.text("--from"), TimeScale::utc);
  if (arguments.has("--to")) span.end = Epoch::parse(arguments.text("--to"), TimeScale::utc);
  return span;
}

Result run_contacts(const Arguments& arguments, Console& console) {
  const SiteScenario scenario = read_site_scenario(arguments.path("SCENARIO"));
  const NamedSite site = site_of(scenario);
  const Interval span = span_of(scenario, arguments);
  const RayCaster surface(load_mesh(scenario.body, console, {.allow_open = true}));
  const Forecast forecast = forecast_contacts(scenario, surface, site.position_m, span,
                                              arguments.number("--step-s", 1e-3).value_or(60));
  if (const double moved_m = (forecast.site.position_m - site.position_m).norm(); moved_m > 1) {
    console.warn(fmt::format("{} is moved {:.1f} m onto the mesh", site.name, moved_m));
  }
  if (!forecast.has_power)
    console.warn(
        "with no `panels` and `power`, there is no forecast of power, and links do not wait for "
        "it");
  if (forecast.has_orbiter && !scenario.body_from_lander)
    console.warn("with no `attitude`, the lander's antenna has no lobe");

  const std::filesystem::path folder = arguments.out_folder();
  write_forecast(folder, scenario, forecast);
  Result result = forecast_summary(forecast);
  result.json["out"] = folder.string();
  result.text += fmt::format("Report: {}\n", (folder / "report.html").string());
  return result;
}

}  // namespace

Command lander_contacts_command() {
  return {
      .name = "lander contacts",
      .summary = "Forecast sunrise, sunset, power, wake-up and radio links at a site",
      .example = "cometnav lander contacts landing.yaml --from 2014-11-13T00:00 --out forecast",
      .parameters = {positional("SCENARIO", "A YAML file with the site, and the orbiter's track"),
                     option("--from", "UTC", "The start (default: that of the track)"),
                     option("--to", "UTC", "The end (default: that of the track)"),
                     option("--step-s", "S",
                            "Between samples; shorter events may be missed (default 60)")},
      .writes = true,
      .run = run_contacts};
}

}  // namespace cometnav::cli
