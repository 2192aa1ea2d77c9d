#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/trajectory.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/flight_figures.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/jobs/descent.hpp"
#include "cometnav/jobs/observer.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/lander/descent.hpp"
#include "cometnav/lander/flight.hpp"

#include "files/table_files.hpp"

namespace cometnav::jobs {
namespace {

Json json_of_offset(const GroundState& touchdown, const GroundState& reference) {
  return {{"delay_s", touchdown.time - reference.time},
          {"distance_m", (touchdown.position_m - reference.position_m).norm()}};
}

void add_comparison(const DescentResult& result, Summary& summary) {
  for (const ModelTrial& trial : result.trials) {
    Json entry{{"model", trial.name}, {"touches_down", trial.flight.contact.has_value()}};
    std::string outcome = "no touchdown";
    if (trial.flight.contact) {
      entry.update(json_of_offset(trial.flight.end, result.reference()));
      entry["speed_m_s"] = trial.flight.end.velocity_m_s.norm();
      outcome = fmt::format("{:+7.1f} s {:7.1f} m", entry["delay_s"].get<double>(),
                            entry["distance_m"].get<double>());
    }
    summary.text += fmt::format("  {:<44}{}\n", trial.name, outcome);
    summary.json["comparison"].push_back(entry);
  }
}

void add_dispersion(const DescentResult& result, const LandingSpread& spread, Summary& summary) {
  Json& json = summary.json["dispersion"];
  json = {{"touchdowns", spread.touchdowns.size()},
          {"misses", spread.misses},
          {"probability", result.probability}};
  summary.text += fmt::format("Dispersion:  {} touch down and {} miss\n", spread.touchdowns.size(),
                              spread.misses);
  if (spread.touchdowns.empty()) return;
  json.update({{"centre_m", json_of(spread.centre_m)},
               {"major_axis_m", json_of(spread.major_axis_m)},
               {"minor_axis_m", json_of(spread.minor_axis_m)},
               {"window_opens_utc", spread.window_opens.iso(TimeScale::utc)},
               {"window_closes_utc", spread.window_closes.iso(TimeScale::utc)}});
  summary.text += fmt::format("  {} % within an ellipse of {:.0f} by {:.0f} m, and from {} to {}\n",
                              internal::significant(100 * result.probability, 4),
                              2 * spread.major_axis_m.norm(), 2 * spread.minor_axis_m.norm(),
                              spread.window_opens.iso(TimeScale::utc, 0),
                              spread.window_closes.iso(TimeScale::utc, 0));
}

void add_rests(const std::vector<Resting>& rests, Summary& summary) {
  const auto [shares, distances_m] = resting_figures(rests);
  summary.json["bounces"] = {{"at_rest", shares[0]},
                             {"escape", shares[1]},
                             {"still_moving", shares[2]},
                             {"median_distance_m", distances_m[0]},
                             {"p95_distance_m", distances_m[1]}};
  summary.text += fmt::format(
      "Bounces:     {:.1f} % come to rest, {:.1f} % escape and {:.1f} % are still moving\n"
      "  half rest within {:.0f} m of their touchdown, and 95 % within {:.0f} m\n",
      100 * shares[0], 100 * shares[1], 100 * shares[2], distances_m[0], distances_m[1]);
}

void write_rests_csv(const std::vector<Resting>& rests, std::ostream& stream) {
  constexpr std::array endings{"at_rest", "escaped", "still_moving"};
  stream << "# cometnav rests version 1: a row for each touchdown\nending,time_utc,"
         << place_columns << ",contacts,from_touchdown_m\n";
  for (const Resting& each : rests) {
    stream << fmt::format("{},{},{},{},{:.1f}\n", endings.at(static_cast<std::size_t>(each.ending)),
                          each.end.time.iso(TimeScale::utc, 1), place_cells(each.end.position_m),
                          each.contacts, each.from_touchdown_m);
  }
}

Summary descent_summary(const DescentResult& result) {
  const Descent& descent = result.descent;
  Summary summary{.json = {{"gravity", result.gravity},
                           {"fitted", descent.fitted},
                           {"release_velocity_m_s", json_of(descent.release.velocity_m_s)}},
                  .text = fmt::format("Release:     {} m/s in J2000{}\n",
                                      vector_text(descent.release.velocity_m_s, 5),
                                      descent.fitted ? ", fitted" : "")};
  if (!descent.failure.empty()) return summary;

  const GroundState& end = descent.flight.end;
  const double descent_angle_deg = degrees(std::acos(
      std::min(1.0, -descent.flight.contact.value().normal.dot(end.velocity_m_s.normalized()))));
  summary.json["touchdown"] = {
      {"time_utc", end.time.iso(TimeScale::utc)},   {"position_m", json_of(end.position_m)},
      {"speed_m_s", end.velocity_m_s.norm()},       {"velocity_m_s", json_of(end.velocity_m_s)},
      {"angle_from_normal_deg", descent_angle_deg}, {"flight_s", descent.flight.duration_s()}};
  summary.json["touchdown"].update(json_of_place(end.position_m));
  summary.text += fmt::format("Touchdown:   {} at {}; {:.3f} m/s, {:.0f} degrees from the normal\n",
                              end.time.iso(TimeScale::utc, 1), place_text(end.position_m),
                              end.velocity_m_s.norm(), descent_angle_deg);
  if (!result.scenario.contacts.empty()) {
    const Json offset = json_of_offset(end, result.reference());
    summary.json["from_known_contact"] = offset;
    summary.text += fmt::format("             {:+.1f} s and {:.1f} m from {}\n",
                                offset["delay_s"].get<double>(), offset["distance_m"].get<double>(),
                                result.scenario.contacts.front().name);
  }
  if (!result.trials.empty()) summary.text += "Other models, from the same release:\n";
  add_comparison(result, summary);
  if (result.spread) add_dispersion(result, *result.spread, summary);
  if (!result.rests.empty()) add_rests(result.rests, summary);
  return summary;
}

}  // namespace

void write_tables(const DescentResult& result, TableSink& tables) {
  if (!result.has_path()) return;
  std::ostream& path = tables.open("descent");
  path << "# cometnav descent version 1: J2000, then the body frame over the ground\n"
       << state_columns << ",body_x_m,body_y_m,body_z_m,body_vx_m_s,body_vy_m_s,body_vz_m_s\n";
  for (const GroundState& state : result.path()) {
    const Trajectory::State j2000 = to_j2000(result.model.rotation, state);
    path << fmt::format("{},{},{}\n",
                        state_cells({state.time, j2000.position_m, j2000.velocity_m_s}),
                        vector_cells(state.position_m, 3), vector_cells(state.velocity_m_s, 7));
  }

  if (result.spread) {
    std::ostream& samples = tables.open("touchdowns");
    samples << "# cometnav touchdowns version 1: the body frame, over the ground\n"
            << state_columns << ",latitude_deg,longitude_deg\n";
    for (const GroundState& touchdown : result.spread->touchdowns)
      samples << state_cells(touchdown) << ',' << latitude_cells(touchdown.position_m) << '\n';
  }
  if (!result.rests.empty()) write_rests_csv(result.rests, tables.open("rests"));
}

void write(const DescentResult& result, const std::filesystem::path& folder,
           Observer& /*observer*/) {
  write_table_files(result, folder);
}

Summary summarise(const DescentResult& result, const std::filesystem::path& folder) {
  if (!result.has_path()) return {};
  Summary summary = descent_summary(result);
  summary.json["out"] = folder.string();
  summary.text += fmt::format("Report:      {}\n", (folder / "report.html").string());
  return summary;
}

}  // namespace cometnav::jobs
