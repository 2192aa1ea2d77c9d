// The pages of `propagate` and `target`.
#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/internal/planning_figures.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/jobs/propagate.hpp"
#include "cometnav/jobs/target.hpp"

#include "html/report.hpp"
#include "orbit/page.hpp"

namespace cometnav::report {
namespace {

using internal::significant;

constexpr std::size_t most_events_listed = 200;

std::string in_words(std::string_view key) {
  std::string words(key);
  std::ranges::replace(words, '_', ' ');
  return words;
}

Html events_section(const Propagation& propagation) {
  if (propagation.events.empty())
    return section("Events",
                   paragraph("There is no eclipse, apsis, manoeuvre or impact on the way."));
  std::vector<Row> rows;
  for (const OrbitEvent& event : propagation.events) {
    if (rows.size() == most_events_listed) break;
    rows.push_back({event.time.iso(TimeScale::utc, 0),
                    in_words(name_of(event.kind)) + " " + event.name,
                    fmt::format("{:.3f}", event.state.position_m.norm() / 1e3),
                    event.height_m ? fmt::format("{:.3f}", *event.height_m / 1e3) : "",
                    propagation.has_covariance ? significant(event.distance_sigma_m, 2) : "",
                    fmt::format("{:.4f}", event.state.velocity_m_s.norm())});
  }
  return section(
      "Events",
      table({"Time (UTC)", "Event", "Distance (km)", "Height (km)", "Sigma (m)", "Speed (m/s)"},
            rows) +
          (rows.size() < propagation.events.size() ? paragraph("The rest are in events.csv.")
                                                   : Html()),
      "events");
}

Html propagation_sections(const OrbitRun& run, const Propagation& propagation) {
  const OrbitSolution& orbit = propagation.orbit;
  if (!orbit.found()) return {};
  return path_section(run, orbit) + events_section(propagation) + envelopes_section(orbit) +
         elements_section(orbit) + accelerations_section(orbit);
}

Html burns_section(const TargetingSolution& solution) {
  std::vector<Row> burns;
  for (const Manoeuvre& burn : solution.manoeuvres) {
    burns.push_back(
        {burn.name, burn.time.iso(TimeScale::utc, 0), fmt::format("{:.5f}", burn.delta_v_m_s),
         burn.direction ? fmt::format("{:.5f}", fmt::join(*burn.direction, ", ")) : "not needed"});
  }
  std::vector<Row> goals;
  for (const GoalOutcome& each : solution.goals) {
    goals.push_back({in_words(name_of(each.goal.kind)), each.time.iso(TimeScale::utc, 0),
                     each.is_met ? Html("yes") : strong("no"), significant(each.miss, 2),
                     significant(each.sigma, 3), significant(each.knowledge_sigma, 3),
                     significant(each.execution_sigma, 3), unit_of(each.goal)});
  }
  return section(solution.found() ? "Manoeuvres" : "The best try",
                 table({"Name", "Time (UTC)", "Delta-v (m/s)", "Direction in J2000"}, burns)) +
         section("Goals", table({"Goal", "Time (UTC)", "Met", "Nominal miss", "Dispersion",
                                 "From knowledge", "From execution", "Unit"},
                                goals) +
                              paragraph("The dispersion is the rms miss if the burns are flown as "
                                        "computed, with no later correction."));
}

}  // namespace

void write_report(const PropagateResult& result, const std::filesystem::path& folder) {
  const Propagation& propagation = result.propagation;
  const std::vector<OrbitPoint>& points = propagation.orbit.trajectory;
  Report page(folder / "report.html", "Propagation",
              fmt::format("{}, from {} UTC", result.run.body_name,
                          propagation.epoch.iso(TimeScale::utc, 0)));
  page.append(propagation_sections(result.run, propagation));
  std::vector<Tile> figures;
  if (!points.empty()) {
    double nearest_m = INFINITY;
    double widest_m = 0;
    for (const OrbitPoint& point : points) {
      nearest_m = std::min(nearest_m, point.state.position_m.norm());
      widest_m = std::max(widest_m, position_sigma_m(point.covariance));
    }
    figures = {{"Span", significant((points.back().time - points.front().time) / hour_s, 4) + " h"},
               {"Nearest", significant(nearest_m / 1e3, 4) + " km", "from the centre"},
               {"Events", std::to_string(propagation.events.size())}};
    if (propagation.has_covariance)
      figures.push_back({"Position", significant(widest_m, 3) + " m", "largest 1-sigma, 3D"});
  }
  page.finish(tiles(figures) + failure_and_warnings(result));
}

void write_report(const TargetResult& result, const std::filesystem::path& folder) {
  const TargetingSolution& solution = result.solution;
  Report page(folder / "report.html",
              solution.found() ? "Targeting" : "Targeting: the goals are not met",
              solution.run.body_name);
  page.append(burns_section(solution) + propagation_sections(solution.run, solution.delivery));
  std::vector<Tile> figures{
      {"Delta-v", fmt::format("{:.4f} m/s", solution.total_m_s()), "in all"},
      {"Goals met",
       fmt::format("{} of {}", std::ranges::count_if(solution.goals, &GoalOutcome::is_met),
                   solution.goals.size())}};
  if (solution.lowest_height_m) {
    figures.push_back({"Lowest height", significant(*solution.lowest_height_m, 4) + " m",
                       fmt::format("{} m is the limit", significant(solution.least_height_m, 4))});
  }
  page.finish(tiles(figures) + failure_and_warnings(result));
}

}  // namespace cometnav::report
