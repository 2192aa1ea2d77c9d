#include <algorithm>

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/internal/text.hpp"

#include "lander/flight_output.hpp"
#include "lander/rebound_output.hpp"
#include "report/plot.hpp"
#include "report/report.hpp"

namespace cometnav::cli {
namespace {

constexpr int hop_intervals = 60;
constexpr std::size_t most_contacts_named = 6;

std::span<const BounceHistory> histories_shown(const ReboundFamily& family) {
  return family.nearest_miss ? std::span(&*family.nearest_miss, 1) : std::span(family.solutions);
}

std::vector<Eigen::Vector3d> whole_path(const BounceHistory& history) {
  std::vector<Eigen::Vector3d> path_m{history.contacts.front().place.position_m};
  for (const Flight& hop : history.hops) {
    for (const GroundState& state : sample_path(hop, hop_intervals))
      path_m.push_back(state.position_m);
  }
  return path_m;
}

void draw_history(const ShapeView& view, const BounceHistory& history, const report::Mark& mark,
                  report::Picture& picture) {
  view.draw_path(picture, whole_path(history), mark);
  for (const Bounce& bounce : history.contacts) {
    if (!view.hidden(bounce.place.position_m))
      picture.marker(view.pixel(bounce.place.position_m), mark);
  }
}

report::Html restitution_plots(const ReboundRun& run) {
  report::Plot restitution({.label = "Normal restitution", .min = 0},
                           {.label = "Tangential restitution", .min = 0});
  report::Plot absorption({.label = "Rebound angle (deg)", .min = 0, .max = 180},
                          {.label = "Speed out over speed in", .min = 0, .max = 1});
  const std::size_t contacts = run.family.solutions.front().contacts.size();
  for (std::size_t k = 0; k < contacts; ++k) {
    std::array<std::vector<double>, 4> values;
    for (const BounceHistory& history : run.family.solutions) {
      const auto kept = history.contacts[k].coefficients();
      if (!kept) continue;
      values[0].push_back(kept->restitution.normal);
      values[1].push_back(kept->restitution.tangential);
      values[2].push_back(degrees(kept->rebound_angle_rad));
      values[3].push_back(kept->absorption);
    }
    if (values[0].empty()) continue;
    const report::Style style{k < most_contacts_named ? run.contact_name(k) : ""};
    restitution.scatter(values[0], values[1], style);
    absorption.scatter(values[2], values[3], style);
  }
  return report::side_by_side({restitution.html(), absorption.html()});
}

// Cn, Ct, the angle and the absorption, or four blanks.
std::array<std::string, 4> coefficient_cells(const Bounce& bounce) {
  const auto kept = bounce.coefficients();
  if (!kept) return {};
  return {fmt::format("{:.3f}", kept->restitution.normal),
          fmt::format("{:.3f}", kept->restitution.tangential),
          fmt::format("{:.1f}", degrees(kept->rebound_angle_rad)),
          fmt::format("{:.3f}", kept->absorption)};
}

report::Html history_tables(const ReboundRun& run, const BounceHistory& history) {
  std::vector<report::Row> contacts;
  for (const Bounce& bounce : history.contacts) {
    const auto cells = coefficient_cells(bounce);
    contacts.push_back(
        {run.contact_name(contacts.size()), bounce.time.iso(TimeScale::utc, 0),
         vector_text(bounce.place.position_m, 0),
         bounce.velocity_in_m_s ? fmt::format("{:.3f}", bounce.velocity_in_m_s->norm()) : "",
         fmt::format("{:.3f}", bounce.velocity_out_m_s.norm()), cells[0], cells[1], cells[2],
         cells[3]});
  }
  std::vector<report::Row> checks;
  for (const ConstraintCheck& check : history.checks) {
    checks.push_back({check.name, internal::significant(check.miss, 3),
                      internal::significant(check.tolerance, 3), check.unit,
                      check.holds() ? report::Html("holds") : report::strong("fails")});
  }
  return report::table({"Contact", "Time (UTC)", "Place (m)", "In (m/s)", "Out (m/s)", "Cn", "Ct",
                        "Angle (deg)", "Out over in"},
                       contacts) +
         (checks.empty() ? report::Html()
                         : report::collapsible(
                               "Constraints",
                               report::table({"Constraint", "Value", "Limit", "Unit", ""}, checks),
                               run.family.solutions.empty()));
}

void write_rebound_tables(std::ostream& contacts, std::ostream& paths, const ReboundRun& run) {
  contacts << "# cometnav contacts version 1: the body frame, over the ground\n"
              "solution,contact,time_utc,x_m,y_m,z_m,in_vx_m_s,in_vy_m_s,in_vz_m_s,out_vx_m_s,out_"
              "vy_m_s,out_vz_m_s,"
              "normal_restitution,tangential_restitution,rebound_angle_deg,absorption\n";
  paths << "# cometnav hops version 1: the body frame, over the ground\nsolution,hop,"
        << state_columns << '\n';
  int number = 0;
  for (const BounceHistory& history : run.family.solutions) {
    ++number;
    for (std::size_t k = 0; k < history.contacts.size(); ++k) {
      const Bounce& bounce = history.contacts[k];
      const auto cells = coefficient_cells(bounce);
      contacts << fmt::format(
          "{},{},{},{},{},{},{},{},{},{}\n", number, internal::csv_cell(run.contact_name(k)),
          bounce.time.iso(TimeScale::utc), vector_cells(bounce.place.position_m, 3),
          bounce.velocity_in_m_s ? vector_cells(*bounce.velocity_in_m_s, 7) : ",,",
          vector_cells(bounce.velocity_out_m_s, 7), cells[0], cells[1], cells[2], cells[3]);
    }
    for (std::size_t k = 0; k < history.hops.size(); ++k) {
      for (const GroundState& state : sample_path(history.hops[k], hop_intervals)) {
        paths << fmt::format("{},{},{}\n", number, k + 1, state_cells(state));
      }
    }
  }
}

}  // namespace

report::Html rebound_pictures(const ReboundRun& run, const BounceHistory* truth) {
  const std::span<const BounceHistory> histories = histories_shown(run.family);
  std::vector<Eigen::Vector3d> points_m;
  Eigen::Vector3d up = Eigen::Vector3d::Zero();
  for (const BounceHistory& history : histories) {
    for (const Eigen::Vector3d& point_m : whole_path(history)) points_m.push_back(point_m);
    for (const Bounce& bounce : history.contacts)
      up -= run.model.gravity->at(bounce.place.position_m).acceleration_m_s2;
  }
  const auto drawn = [&](double tilt_deg, const std::string& caption) {
    const ShapeView view(run.model.surface, view_of_site(points_m, up, radians(tilt_deg), 200));
    report::Picture picture = backdrop(view, run.model.surface.mesh());
    for (std::size_t k = histories.size(); k-- > 0;) {
      draw_history(view, histories[k],
                   {k == 0 ? report::Colour::orange : report::Colour::blue,
                    fmt::format("Solution {}", k + 1)},
                   picture);
    }
    if (truth != nullptr) draw_history(view, *truth, {report::Colour::green, "The truth"}, picture);
    const std::vector<Bounce>& contacts = histories.front().contacts;
    for (std::size_t k = 0;
         k < std::min({contacts.size(), run.contacts.size(), most_contacts_named}); ++k) {
      picture.label(view.pixel(contacts[k].place.position_m), run.contact_name(k));
    }
    return report::figure(picture.html(), caption);
  };
  const std::string first = run.family.nearest_miss ? "The nearest miss" : "The first solution";
  return report::side_by_side({drawn(0, "From above. " + first + " is orange" +
                                            (truth != nullptr ? " and the truth green." : ".")),
                               drawn(60, "From the side.")});
}

void write_rebounds(const std::filesystem::path& folder, const ReboundRun& run,
                    std::span<const std::string> warnings) {
  internal::AtomicFile contacts(folder / "contacts.csv");
  internal::AtomicFile paths(folder / "hops.csv");
  write_rebound_tables(contacts.stream(), paths.stream(), run);

  const ReboundFamily& family = run.family;
  report::Html page;
  if (family.solutions.empty()) {
    page = report::notice(report::Severity::failure, run.failure());
  } else if (!family.spread.empty()) {
    page = report::tiles(
        {{"Solutions", std::to_string(family.solutions.size()),
          fmt::format("of {} histories found", family.histories_found)},
         {"Widest contact",
          fmt::format("{:.0f} m",
                      std::ranges::max(family.spread, {}, &ReboundFamily::Spread::width_m).width_m),
          "across the family"},
         {"Expected error", fmt::format("{:.0f} m", family.solutions.front().expected_error_m),
          "of the first solution"}});
  }
  for (const std::string& warning : warnings)
    page += report::notice(report::Severity::warning, warning);
  const std::span<const BounceHistory> histories = histories_shown(family);
  if (!histories.empty()) {
    page +=
        report::section("Paths", rebound_pictures(run) + history_tables(run, histories.front()));
    if (!family.solutions.empty()) page += report::section("Restitution", restitution_plots(run));
    report::Html others;
    for (std::size_t k = 1; k < histories.size(); ++k) {
      others +=
          report::collapsible(fmt::format("Solution {}", k + 1), history_tables(run, histories[k]));
    }
    if (!others.empty()) page += report::section("The other solutions", others);
  }
  report::Report(folder / "report.html", "Rebounds", run.scenario.body.name).finish(page);
  contacts.commit();
  paths.commit();
}

}  // namespace cometnav::cli
