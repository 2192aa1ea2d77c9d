#include <ostream>

#include <fmt/format.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/flight_figures.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/jobs/observer.hpp"
#include "cometnav/jobs/rebound.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/lander/flight.hpp"
#include "cometnav/lander/rebound.hpp"

#include "files/table_files.hpp"

namespace cometnav::jobs {
namespace {

void write_rebound_tables(std::ostream& contacts, std::ostream& paths,
                          const ReboundResult& result) {
  contacts << "# cometnav contacts version 1: the body frame, over the ground\n"
              "solution,contact,time_utc,x_m,y_m,z_m,in_vx_m_s,in_vy_m_s,in_vz_m_s,out_vx_m_s,out_"
              "vy_m_s,out_vz_m_s,"
              "normal_restitution,tangential_restitution,rebound_angle_deg,absorption,latitude_deg,"
              "longitude_deg\n";
  paths << "# cometnav hops version 1: the body frame, over the ground\nsolution,hop,"
        << state_columns << '\n';
  int number = 0;
  for (const BounceHistory& history : result.family.solutions) {
    ++number;
    for (std::size_t k = 0; k < history.contacts.size(); ++k) {
      const Bounce& bounce = history.contacts[k];
      const auto cells = coefficient_cells(bounce);
      contacts << fmt::format(
          "{},{},{},{},{},{},{},{},{},{},{}\n", number, internal::csv_cell(result.contact_name(k)),
          bounce.time.iso(TimeScale::utc), vector_cells(bounce.place.position_m, 3),
          bounce.velocity_in_m_s ? vector_cells(*bounce.velocity_in_m_s, 7) : ",,",
          vector_cells(bounce.velocity_out_m_s, 7), cells[0], cells[1], cells[2], cells[3],
          latitude_cells(bounce.place.position_m));
    }
    for (std::size_t k = 0; k < history.hops.size(); ++k) {
      for (const GroundState& state : sample_path(history.hops[k], hop_intervals)) {
        paths << fmt::format("{},{},{}\n", number, k + 1, state_cells(state));
      }
    }
  }
}

Json json_of_bounce(const std::string& name, const Bounce& bounce) {
  Json json{{"name", name},
            {"time_utc", bounce.time.iso(TimeScale::utc, 6)},
            {"position_m", json_of(bounce.place.position_m)},
            {"normal", json_of(bounce.place.normal)},
            {"velocity_in_m_s", bounce.velocity_in_m_s ? json_of(*bounce.velocity_in_m_s) : Json()},
            {"velocity_out_m_s", json_of(bounce.velocity_out_m_s)}};
  json.update(json_of_place(bounce.place.position_m));
  if (const auto kept = bounce.coefficients()) {
    json.update({{"normal_restitution", kept->restitution.normal},
                 {"tangential_restitution", kept->restitution.tangential},
                 {"rebound_angle_deg", degrees(kept->rebound_angle_rad)},
                 {"absorption", kept->absorption}});
  }
  return json;
}

Json json_of_history(const ReboundResult& result, const BounceHistory& history) {
  Json json = Json::object();
  if (!result.family.spread.empty()) json["expected_error_m"] = history.expected_error_m;
  for (std::size_t k = 0; k < history.contacts.size(); ++k) {
    json["contacts"].push_back(json_of_bounce(result.contact_name(k), history.contacts[k]));
  }
  for (const ConstraintCheck& check : history.checks) {
    json["constraints"].push_back({{"name", check.name},
                                   {"value", check.miss},
                                   {"limit", check.tolerance},
                                   {"unit", check.unit},
                                   {"holds", check.holds()}});
  }
  return json;
}

Summary rebound_summary(const ReboundResult& result) {
  const ReboundFamily& family = result.family;
  Summary summary{.json = {{"solutions", Json::array()}}};
  if (family.nearest_miss)
    summary.json["nearest_miss"] = json_of_history(result, *family.nearest_miss);
  if (family.solutions.empty()) return summary;
  for (const BounceHistory& history : family.solutions)
    summary.json["solutions"].push_back(json_of_history(result, history));

  if (!family.spread.empty()) {
    summary.json["histories_found"] = family.histories_found;
    summary.text =
        fmt::format("{} distinct solutions span the {} histories found. The most central:\n",
                    family.solutions.size(), family.histories_found);
  }
  const std::vector<Bounce>& best = family.solutions.front().contacts;
  for (std::size_t k = 0; k < best.size(); ++k) {
    summary.text +=
        fmt::format("  {:<14} {} at {}; leaving at {:.3f} m/s", result.contact_name(k),
                    best[k].time.iso(TimeScale::utc, 0), place_text(best[k].place.position_m),
                    best[k].velocity_out_m_s.norm());
    if (k < family.spread.size()) {
      const ReboundFamily::Spread& spread = family.spread[k];
      summary.text += fmt::format("; the family spans {:.0f} m", spread.width_m);
      summary.json["spread"].push_back({{"name", result.contact_name(k)},
                                        {"width_m", spread.width_m},
                                        {"earliest_utc", spread.earliest.iso(TimeScale::utc)},
                                        {"latest_utc", spread.latest.iso(TimeScale::utc)},
                                        {"least_speed_out_m_s", spread.least_speed_out_m_s},
                                        {"greatest_speed_out_m_s", spread.greatest_speed_out_m_s}});
    }
    summary.text += '\n';
  }
  return summary;
}

}  // namespace

void write_tables(const ReboundResult& result, TableSink& tables) {
  if (!result.touches_down()) return;
  std::ostream& contacts = tables.open("contacts");
  std::ostream& paths = tables.open("hops");
  write_rebound_tables(contacts, paths, result);
}

void write(const ReboundResult& result, const std::filesystem::path& folder,
           Observer& /*observer*/) {
  write_table_files(result, folder);
}

Summary summarise(const ReboundResult& result, const std::filesystem::path& folder) {
  if (!result.touches_down()) return {};
  Summary summary = rebound_summary(result);
  summary.json["out"] = folder.string();
  summary.text += fmt::format("Report: {}\n", (folder / "report.html").string());
  return summary;
}

}  // namespace cometnav::jobs
