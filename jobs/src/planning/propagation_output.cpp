#include "planning/propagation_output.hpp"

#include <ostream>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/internal/planning_figures.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/internal/text.hpp"

#include "files/cells.hpp"
#include "orbit/tables.hpp"

namespace cometnav::jobs {
namespace {

void write_events_csv(const Propagation& propagation, std::ostream& stream) {
  stream << "# cometnav events version 1\n"
            "time_utc,event,name,distance_m,distance_sigma_m,height_m,speed_m_s,x_m,y_m,z_m\n";
  for (const OrbitEvent& event : propagation.events) {
    stream << fmt::format(
        "{},{},{},{:.3f},{},{},{:.8g},{:.3f}\n", event.time.iso(TimeScale::utc),
        name_of(event.kind), internal::csv_cell(event.name), event.state.position_m.norm(),
        number_or_blank(propagation.has_covariance ? event.distance_sigma_m : NAN),
        number_or_blank(event.height_m), event.state.velocity_m_s.norm(),
        fmt::join(event.state.position_m, ","));
  }
}

void write_elements_csv(const OrbitSolution& orbit, std::ostream& stream) {
  stream << "# cometnav elements version 1\n"
            "time_utc,semi_major_axis_m,eccentricity,periapsis_m,inclination_deg,node_deg,"
            "periapsis_argument_deg,true_anomaly_deg\n";
  for (const OrbitPoint& point : orbit.trajectory) {
    const OsculatingElements elements =
        osculating_elements(orbit.gm_m3_s2, point.state.position_m, point.state.velocity_m_s);
    stream << point.time.iso(TimeScale::utc);
    for (const double value :
         {elements.semi_major_axis_m, elements.eccentricity, elements.periapsis_m,
          degrees(elements.inclination_rad), degrees(elements.node_rad),
          degrees(elements.periapsis_argument_rad), degrees(elements.true_anomaly_rad)}) {
      stream << (std::isfinite(value) ? fmt::format(",{:.10g}", value) : ",");
    }
    stream << '\n';
  }
}

void write_accelerations_csv(const OrbitSolution& orbit, std::ostream& stream) {
  stream << "# cometnav accelerations version 1\ntime_utc";
  for (const AccelerationSeries& series : orbit.accelerations)
    stream << ',' << internal::csv_cell(series.name + "_m_s2");
  for (std::size_t k = 0; k < orbit.trajectory.size(); ++k) {
    stream << '\n' << orbit.trajectory[k].time.iso(TimeScale::utc);
    for (const AccelerationSeries& series : orbit.accelerations)
      stream << ',' << number_or_blank(series.sizes_m_s2[k]);
  }
  stream << '\n';
}

void summarise_events(const Propagation& propagation, Summary& summary) {
  constexpr std::size_t most_lines = 12;
  Json& listed = summary.json["events"] = Json::array();
  for (const OrbitEvent& event : propagation.events) {
    Json json{{"time_utc", event.time.iso(TimeScale::utc)},
              {"event", name_of(event.kind)},
              {"distance_m", event.state.position_m.norm()}};
    if (!event.name.empty()) json["name"] = event.name;
    if (event.height_m) json["height_m"] = *event.height_m;
    if (propagation.has_covariance) json["distance_sigma_m"] = event.distance_sigma_m;
    listed.push_back(json);
    if (listed.size() > most_lines) continue;
    summary.text += fmt::format("  {}  {:<16} at {} km{}{}\n", event.time.iso(TimeScale::utc, 0),
                                name_of(event.kind),
                                internal::significant(event.state.position_m.norm() / 1e3, 5),
                                event.name.empty() ? "" : ", ", event.name);
  }
  if (listed.size() > most_lines)
    summary.text += fmt::format("  and {} more in events.csv\n", listed.size() - most_lines);
}

}  // namespace

void write_propagation_tables(const OrbitRun& run, const Propagation& propagation,
                              TableSink& tables) {
  if (!propagation.orbit.found()) return;
  write_orbit_tables(run, propagation.orbit, tables);
  write_events_csv(propagation, tables.open("events"));
  if (propagation.orbit.gm_m3_s2 > 0)
    write_elements_csv(propagation.orbit, tables.open("elements"));
  write_accelerations_csv(propagation.orbit, tables.open("accelerations"));
}

std::vector<std::string> propagation_file_names() {
  std::vector<std::string> names = orbit_file_names();
  names.insert(names.end(), {"events.csv", "elements.csv", "accelerations.csv"});
  return names;
}

void summarise_propagation(const Propagation& propagation, Summary& summary) {
  const std::vector<OrbitPoint>& points = propagation.orbit.trajectory;
  if (points.empty()) return;
  const bool is_backwards =
      propagation.epoch - points.front().time > points.back().time - propagation.epoch;
  const OrbitPoint& end = is_backwards ? points.front() : points.back();
  Json& state = summary.json["end"] = {{"time_utc", end.time.iso(TimeScale::utc)},
                                       {"position_m", json_of(end.state.position_m)},
                                       {"velocity_m_s", json_of(end.state.velocity_m_s)}};
  summary.text += fmt::format("End: {} UTC, at {} km", end.time.iso(TimeScale::utc, 0),
                              internal::significant(end.state.position_m.norm() / 1e3, 5));
  if (propagation.has_covariance) {
    state["position_sigma_m"] = position_sigma_m(end.covariance);
    state["velocity_sigma_m_s"] = velocity_sigma_m_s(end.covariance);
    summary.text += fmt::format("; sigmas {} m and {} mm/s",
                                internal::significant(position_sigma_m(end.covariance), 3),
                                internal::significant(1e3 * velocity_sigma_m_s(end.covariance), 3));
  }
  summary.text += fmt::format("\nEvents: {}\n", propagation.events.size());
  summarise_events(propagation, summary);
}

}  // namespace cometnav::jobs
