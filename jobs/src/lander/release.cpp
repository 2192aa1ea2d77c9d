#include <ostream>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/flight_figures.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/jobs/site_choice.hpp"
#include "cometnav/jobs/summary.hpp"

#include "files/table_files.hpp"
#include "lander/scenario.hpp"

namespace cometnav::jobs {
namespace {

// The options, or else `site`, or else the first contact.
Eigen::Vector3d site_to_reach_m(const LanderReleaseJob& job, const FlightScenario& scenario,
                                const RayCaster& surface, Monitor& monitor) {
  if (job.latitude_deg.has_value() != job.longitude_deg.has_value())
    throw InputError("give both `latitude_deg` and `longitude_deg`");
  std::optional<Eigen::Vector3d> site_m =
      job.latitude_deg ? outermost_ground_m(surface, radians(*job.latitude_deg),
                                            radians(job.longitude_deg.value_or(0)))
                       : read_site_scenario(scenario.file).site_m;
  const bool is_contact = !job.latitude_deg && !site_m && !scenario.contacts.empty();
  if (is_contact) site_m = scenario.contacts.front().position_m;
  if (!site_m)
    throw InputError(
        scenario.file,
        "a site on the shape is needed: add `site`, or give `latitude_deg` and `longitude_deg`");
  warn_of_unused(scenario,
                 job.latitude_deg ? "forces"
                 : is_contact     ? "forces contacts"
                                  : "forces site",
                 monitor);
  return *site_m;
}

std::string why_no_release(const ReleaseSearch& search) {
  if (!search.best) return "no flight from the orbiter's track could be aimed at the site";
  std::vector<std::string> excesses;
  for (const ConstraintCheck& check : search.best->checks) {
    if (check.holds()) continue;
    excesses.push_back(fmt::format("{} is {} {}, over {}", check.name,
                                   internal::significant(check.miss, 3), check.unit,
                                   internal::significant(check.tolerance, 3)));
  }
  return excesses.empty()
             ? ""
             : fmt::format("no release meets the limits. At best, {}", fmt::join(excesses, "; "));
}

LanderReleaseResult search_for_release(const LanderReleaseJob& job, Monitor& monitor) {
  FlightScenario scenario = read_flight_scenario(job.scenario);
  const Trajectory orbiter = scenario.required_orbiter();
  Interval window = stated_span(scenario, job.from, job.to);
  // The forces need the Sun until the lander is down.
  if (!job.to && scenario.forces.sun)
    window.end = std::max(window.start, window.end - 1.5 * hour_s * job.arrival.most_flight_h);
  if (job.least_separation_m_s > job.most_separation_m_s)
    throw InputError("`least_separation_m_s` is above `most_separation_m_s`");
  const FlightModel model = load_flight_models(scenario, {GravityModel::fast}, monitor).exact;
  const Eigen::Vector3d site_m = site_to_reach_m(job, scenario, model.surface, monitor);
  ReleaseSearch search =
      find_release(model, orbiter, site_m, window,
                   {arrival_limits(job.arrival), job.least_separation_m_s, job.most_separation_m_s,
                    [&monitor] { monitor.throw_if_cancelled(); }});
  return {{why_no_release(search)}, std::move(scenario), model, std::move(search)};
}

std::string release_line(const LanderReleaseResult& result, const ReleaseTrial& trial) {
  const Trajectory::State state = to_j2000(result.model.rotation, trial.flight.start);
  return fmt::format("release: {{time: {}, position_m: [{:.3f}], velocity_m_s: [{:.8f}]}}\n",
                     trial.flight.start.time.iso(TimeScale::utc), fmt::join(state.position_m, ", "),
                     fmt::join(state.velocity_m_s, ", "));
}

}  // namespace

Declaration declare(LanderReleaseJob& job) {
  const Options own{
      scenario_option(job.scenario, "A YAML file with the orbiter's track, and perhaps a site"),
      Option("latitude_deg", &job.latitude_deg, "DEG",
             "Of the site, in the place of the scenario's")
          .within(-90, 90),
      Option("longitude_deg", &job.longitude_deg, "DEG", "Eastwards").within(-360, 360),
      {"from", &job.from, "UTC", "The earliest release (default: the start of the track)"},
      {"to", &job.to, "UTC", "The latest (default: its end)"},
      Option("least_separation_m_s", &job.least_separation_m_s, "M/S",
             "From the orbiter (default {})")
          .within(0, 1e4),
      Option("most_separation_m_s", &job.most_separation_m_s, "M/S", "Likewise (default {})")
          .within(1e-6, 1e4)};
  return {"lander release",
          "Find the release from the orbiter that reaches a site within limits",
          own + options_of(job.arrival),
          {"release.yaml"}};
}

LanderReleaseResult run(const LanderReleaseJob& job, Observer& observer) {
  return monitored(job, observer, search_for_release);
}

void write_tables(const LanderReleaseResult& result, TableSink& tables) {
  std::ostream& stream = tables.open("trials");
  stream << "# cometnav release trials version "
            "1\ntime_utc,flight_h,impact_m_s,impact_deg,separation_m_s,worst_share\n";
  for (const ReleaseTrial& trial : result.search.grid) {
    stream << fmt::format("{},{:.4f},{:.4f},{:.2f},{:.4f},{:.4g}\n",
                          trial.flight.start.time.iso(TimeScale::utc), trial.checks[0].miss,
                          trial.checks[1].miss, trial.checks[2].miss, trial.checks[3].miss,
                          trial.worst_share);
  }
}

void write(const LanderReleaseResult& result, const std::filesystem::path& folder,
           Observer& /*observer*/) {
  write_table_files(result, folder);
  if (result.found() && result.search.best)
    internal::write_atomically(folder / "release.yaml", release_line(result, *result.search.best));
}

Summary summarise(const LanderReleaseResult& result, const std::filesystem::path& folder) {
  Summary summary{{{"site", json_of_place(result.search.site.position_m)}},
                  fmt::format("Site: {}\n", place_text(result.search.site.position_m))};
  if (const std::optional<ReleaseTrial>& best = result.search.best) {
    const Trajectory::State state = to_j2000(result.model.rotation, best->flight.start);
    summary.json.update({{"time_utc", best->flight.start.time.iso(TimeScale::utc)},
                         {"position_m", json_of(state.position_m)},
                         {"velocity_m_s", json_of(state.velocity_m_s)},
                         {"separation_m_s", json_of(best->separation_m_s)},
                         {"touchdown_utc", best->flight.end.time.iso(TimeScale::utc)}});
    summary.text += fmt::format("{} at {}, to touch down at {} UTC\n",
                                result.found() ? "Release" : "The best try is",
                                best->flight.start.time.iso(TimeScale::utc, 0),
                                best->flight.end.time.iso(TimeScale::utc, 0));
    for (const ConstraintCheck& check : best->checks) {
      summary.json["limits"].push_back({{"name", check.name},
                                        {"value", check.miss},
                                        {"limit", check.tolerance},
                                        {"unit", check.unit},
                                        {"holds", check.holds()}});
      summary.text += fmt::format(
          "  {} is {} {}, within {}\n", check.name, internal::significant(check.miss, 3),
          check.unit,
          (check.holds() ? "" : "no limit of ") + internal::significant(check.tolerance, 3));
    }
  }
  summary.json["out"] = folder.string();
  summary.text += fmt::format("Report: {}\n", (folder / "report.html").string());
  return summary;
}

}  // namespace cometnav::jobs
