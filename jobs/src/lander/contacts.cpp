#include <fmt/format.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/flight_figures.hpp"
#include "cometnav/internal/forecast_figures.hpp"
#include "cometnav/internal/load_mesh.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/jobs/lander_contacts.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/lander/flight_scenario.hpp"
#include "cometnav/lander/forecast.hpp"
#include "cometnav/lander/scenario.hpp"
#include "cometnav/lander/site_scenario.hpp"
#include "cometnav/shape/ray_caster.hpp"

#include "files/table_files.hpp"
#include "lander/scenario.hpp"

namespace cometnav::jobs {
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

LanderContactsResult forecast_at_site(const LanderContactsJob& job, Monitor& monitor) {
  const SiteScenario scenario = read_site_scenario(job.scenario);
  const NamedSite site = site_of(scenario);
  const Interval span = stated_span(scenario, job.from, job.to);
  warn_of_unused(scenario,
                 std::string("search_area attitude panels antenna power temperature ") +
                     (scenario.site_m ? "site" : "contacts"),
                 monitor);
  const RayCaster surface(load_mesh(scenario.body, monitor, {.allow_open = true}));
  const Forecast forecast = forecast_contacts(scenario, surface, site.position_m, span, job.step_s);
  if (const double moved_m = (forecast.site.position_m - site.position_m).norm(); moved_m > 1) {
    monitor.warn(fmt::format("{} is moved {:.1f} m onto the mesh", site.name, moved_m));
  }
  if (!forecast.has_power)
    monitor.warn(
        "with no `panels` and `power`, there is no forecast of power, and links do not wait for "
        "it");
  if (forecast.has_orbiter && !scenario.body_from_lander)
    monitor.warn("with no `attitude`, the lander's antenna has no lobe");
  return {{}, scenario, forecast};
}

}  // namespace

Declaration declare(LanderContactsJob& job) {
  return {"lander contacts",
          "Forecast sunrise, sunset, power, wake-up and radio links at a site",
          {scenario_option(job.scenario, "A YAML file with the site, and the orbiter's track"),
           {"from", &job.from, "UTC", "The start (default: that of the track)"},
           {"to", &job.to, "UTC", "The end (default: that of the track)"},
           Option("step_s", &job.step_s, "S",
                  "Between samples; shorter events may be missed (default {})")
               .at_least(1e-3)}};
}

LanderContactsResult run(const LanderContactsJob& job, Observer& observer) {
  return monitored(job, observer, forecast_at_site);
}

void write_tables(const LanderContactsResult& result, TableSink& tables) {
  const Forecast& forecast = result.forecast;
  std::ostream& events = tables.open("events");
  std::ostream& series = tables.open("conditions");
  events << "# cometnav events version 1\nkind,start_utc,end_utc,duration_s\n";
  for (const EventKind& kind : kinds_in(forecast)) {
    for (const auto& [start, end] : kind.intervals) {
      events << fmt::format("{},{},{},{:.1f}\n", kind.key, start.iso(TimeScale::utc, 1),
                            end.iso(TimeScale::utc, 1), end - start);
    }
  }
  series << "# cometnav conditions version "
            "1\ntime_utc,sun_elevation_deg,power_w,orbiter_range_m,temperature_c\n";
  for (const Forecast::Sample& sample : forecast.samples) {
    series << fmt::format(
        "{},{:.3f},{},{},{}\n", sample.time.iso(TimeScale::utc, 1),
        degrees(sample.sun_elevation_rad),
        forecast.has_power ? fmt::format("{:.3f}", sample.power_w) : "",
        forecast.has_orbiter ? fmt::format("{:.1f}", sample.orbiter_range_m) : "",
        has_temperature(forecast) ? fmt::format("{:.2f}", sample.temperature_k - ice_point_k) : "");
  }
}

void write(const LanderContactsResult& result, const std::filesystem::path& folder,
           Observer& /*observer*/) {
  write_table_files(result, folder);
}

Summary summarise(const LanderContactsResult& result, const std::filesystem::path& folder) {
  const Forecast& forecast = result.forecast;
  Summary summary{{{"site_m", json_of(forecast.site.position_m)}}};
  summary.json["site"] = json_of_place(forecast.site.position_m);
  summary.text = fmt::format("Site: {}\n", place_text(forecast.site.position_m));
  if (forecast.hidden_lobe_share) {
    summary.json["hidden_lobe_share"] = *forecast.hidden_lobe_share;
    summary.text += fmt::format("The ground hides {:.0f} % of the antenna's lobe\n",
                                100 * *forecast.hidden_lobe_share);
  }
  for (const EventKind& kind : kinds_in(forecast)) {
    Json& list = summary.json[kind.key] = Json::array();
    summary.text += fmt::format("{}: {} interval(s), {:.1f} h\n", kind.title, kind.intervals.size(),
                                kind.hours());
    for (const auto& [start, end] : kind.intervals) {
      list.push_back(
          {{"start_utc", start.iso(TimeScale::utc, 1)}, {"end_utc", end.iso(TimeScale::utc, 1)}});
      if (kind.intervals.size() > most_intervals_printed) continue;
      summary.text +=
          fmt::format("  {} to {}\n", start.iso(TimeScale::utc, 0), end.iso(TimeScale::utc, 0));
    }
  }
  summary.json["out"] = folder.string();
  summary.text += fmt::format("Report: {}\n", (folder / "report.html").string());
  return summary;
}

}  // namespace cometnav::jobs
