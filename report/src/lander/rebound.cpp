#include "lander/rebound.hpp"

#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/flight_figures.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/lander/flight.hpp"

#include "html/picture.hpp"
#include "html/plot.hpp"
#include "html/report.hpp"
#include "lander/site_views.hpp"
#include "maps/shape_view.hpp"

namespace cometnav::report {
namespace {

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

void draw_history(const ShapeView& view, const BounceHistory& history, const Mark& mark,
                  Picture& picture) {
  view.draw_path(picture, whole_path(history), mark);
  for (const Bounce& bounce : history.contacts) {
    if (!view.hidden(bounce.place.position_m))
      picture.marker(view.pixel(bounce.place.position_m), mark);
  }
}

Html restitution_plots(const ReboundResult& result) {
  Plot restitution({.label = "Normal restitution", .min = 0},
                   {.label = "Tangential restitution", .min = 0});
  Plot absorption({.label = "Rebound angle (deg)", .min = 0, .max = 180},
                  {.label = "Speed out over speed in", .min = 0, .max = 1});
  const std::size_t contacts = result.family.solutions.front().contacts.size();
  for (std::size_t k = 0; k < contacts; ++k) {
    std::array<std::vector<double>, 4> values;
    for (const BounceHistory& history : result.family.solutions) {
      const auto kept = history.contacts[k].coefficients();
      if (!kept) continue;
      values[0].push_back(kept->restitution.normal);
      values[1].push_back(kept->restitution.tangential);
      values[2].push_back(degrees(kept->rebound_angle_rad));
      values[3].push_back(kept->absorption);
    }
    if (values[0].empty()) continue;
    const Style style{k < most_contacts_named ? result.contact_name(k) : ""};
    restitution.scatter(values[0], values[1], style);
    absorption.scatter(values[2], values[3], style);
  }
  return side_by_side({restitution.html(), absorption.html()});
}

Html history_tables(const ReboundResult& result, const BounceHistory& history) {
  std::vector<Row> contacts;
  for (const Bounce& bounce : history.contacts) {
    const auto cells = coefficient_cells(bounce);
    contacts.push_back(
        {result.contact_name(contacts.size()), bounce.time.iso(TimeScale::utc, 0),
         place_text(bounce.place.position_m),
         bounce.velocity_in_m_s ? fmt::format("{:.3f}", bounce.velocity_in_m_s->norm()) : "",
         fmt::format("{:.3f}", bounce.velocity_out_m_s.norm()), cells[0], cells[1], cells[2],
         cells[3]});
  }
  std::vector<Row> checks;
  for (const ConstraintCheck& check : history.checks) {
    checks.push_back({check.name, internal::significant(check.miss, 3),
                      internal::significant(check.tolerance, 3), check.unit,
                      check.holds() ? Html("holds") : strong("fails")});
  }
  return table({"Contact", "Time (UTC)", "Place", "In (m/s)", "Out (m/s)", "Cn", "Ct",
                "Angle (deg)", "Out over in"},
               contacts) +
         (checks.empty() ? Html()
                         : collapsible("Constraints",
                                       table({"Constraint", "Value", "Limit", "Unit", ""}, checks),
                                       result.family.solutions.empty()));
}

}  // namespace

Html rebound_pictures(const ReboundResult& result, const BounceHistory* truth) {
  const std::span<const BounceHistory> histories = histories_shown(result.family);
  std::vector<Eigen::Vector3d> points_m;
  Eigen::Vector3d up = Eigen::Vector3d::Zero();
  for (const BounceHistory& history : histories) {
    for (const Eigen::Vector3d& point_m : whole_path(history)) points_m.push_back(point_m);
    for (const Bounce& bounce : history.contacts)
      up -= result.model.gravity->at(bounce.place.position_m).acceleration_m_s2;
  }
  const auto drawn = [&](double tilt_deg, const std::string& caption) {
    const ShapeView view(result.model.surface, view_of_site(points_m, up, radians(tilt_deg), 200));
    Picture picture = backdrop(view, result.model.surface.mesh());
    for (std::size_t k = histories.size(); k-- > 0;) {
      draw_history(view, histories[k],
                   {k == 0 ? Colour::orange : Colour::blue, fmt::format("Solution {}", k + 1)},
                   picture);
    }
    if (truth != nullptr) draw_history(view, *truth, {Colour::green, "The truth"}, picture);
    const std::vector<Bounce>& contacts = histories.front().contacts;
    for (std::size_t k = 0;
         k < std::min({contacts.size(), result.contacts.size(), most_contacts_named}); ++k) {
      picture.label(view.pixel(contacts[k].place.position_m), result.contact_name(k));
    }
    return figure(picture.html(), caption);
  };
  const std::string first = result.family.nearest_miss ? "The nearest miss" : "The first solution";
  return side_by_side({drawn(0, "From above. " + first + " is orange" +
                                    (truth != nullptr ? " and the truth green." : ".")),
                       drawn(60, "From the side.")});
}

void write_report(const ReboundResult& result, const std::filesystem::path& folder) {
  if (!result.touches_down()) return;
  const ReboundFamily& family = result.family;
  Html page;
  if (family.solutions.empty()) {
    page = notice(Severity::failure, result.no_result_reason);
  } else if (!family.spread.empty()) {
    page = tiles(
        {{"Solutions", std::to_string(family.solutions.size()),
          fmt::format("of {} histories found", family.histories_found)},
         {"Widest contact",
          fmt::format("{:.0f} m",
                      std::ranges::max(family.spread, {}, &ReboundFamily::Spread::width_m).width_m),
          "across the family"},
         {"Expected error", fmt::format("{:.0f} m", family.solutions.front().expected_error_m),
          "of the first solution"}});
  }
  page += warning_notices(result.warnings);
  const std::span<const BounceHistory> histories = histories_shown(family);
  if (!histories.empty()) {
    page += section("Paths", rebound_pictures(result) + history_tables(result, histories.front()));
    if (!family.solutions.empty()) page += section("Restitution", restitution_plots(result));
    Html others;
    for (std::size_t k = 1; k < histories.size(); ++k) {
      others +=
          collapsible(fmt::format("Solution {}", k + 1), history_tables(result, histories[k]));
    }
    if (!others.empty()) page += section("The other solutions", others);
  }
  Report(folder / "report.html", "Rebounds", result.scenario.body.name).finish(page);
}

}  // namespace cometnav::report
