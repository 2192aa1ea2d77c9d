#include "cometnav/jobs/descent.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/flight_figures.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/lander/descent.hpp"
#include "cometnav/lander/flight.hpp"
#include "cometnav/shape/contact.hpp"
#include "cometnav/shape/ray_caster.hpp"

#include "html/axis.hpp"
#include "html/picture.hpp"
#include "html/plot.hpp"
#include "html/report.hpp"
#include "lander/site_views.hpp"
#include "maps/shape_view.hpp"
#include "pages/common.hpp"

namespace cometnav::report {
namespace {

constexpr std::size_t most_touchdowns_drawn = 1500;

Html descent_pictures(const DescentResult& result, std::span<const GroundState> states) {
  const RayCaster& surface = result.model.surface;
  const std::vector<Eigen::Vector3d> path_m = positions_of(states);
  std::vector<Eigen::Vector3d> everything_m = path_m;
  everything_m.insert(everything_m.end(), surface.mesh().vertices_m.begin(),
                      surface.mesh().vertices_m.end());
  const Eigen::Vector3d& end_m = path_m.back();
  const Eigen::Vector3d pole(0, 0, end_m.z() < 0 ? -1 : 1);

  const auto drawn = [&](const Viewpoint& viewpoint, const char* caption) {
    const ShapeView view(surface, viewpoint);
    Picture picture = backdrop(view, result.model.surface.mesh());
    view.draw_path(picture, path_m, {Colour::orange});
    if (result.descent.flight.contact && !view.hidden(end_m))
      picture.marker(view.pixel(end_m), {.tooltip = "Touchdown"});
    return figure(picture.html(), caption);
  };
  return side_by_side(
      {drawn(framing(everything_m, {.towards_viewer = pole}),
             "The whole path in the body frame, from over the pole."),
       drawn(whole_shape(surface.mesh(), end_m.normalized() + 0.6 * pole), "Its end.")});
}

Html descent_plots(const DescentResult& result, std::span<const GroundState> states) {
  std::vector<double> seconds;
  std::vector<double> heights_m;
  std::vector<double> speeds_m_s;
  for (const GroundState& state : states) {
    seconds.push_back(state.time - states.front().time);
    heights_m.push_back(std::abs(height_above_m(result.model.surface, state.position_m)));
    speeds_m_s.push_back(state.velocity_m_s.norm());
  }
  const Axis time{.time_origin = states.front().time};
  return side_by_side({Plot(time, {.label = "Distance to the surface (m)", .min = 0})
                           .line(seconds, heights_m)
                           .html(),
                       Plot(time, {.label = "Speed over the ground (m/s)", .min = 0})
                           .line(seconds, speeds_m_s)
                           .html()});
}

Html comparison_section(const DescentResult& result) {
  std::vector<Row> rows;
  for (const auto& [name, flight] : result.trials) {
    if (!flight.contact) {
      rows.push_back({name, "no touchdown", "", ""});
      continue;
    }
    rows.push_back(
        {name, fmt::format("{:+.1f}", flight.end.time - result.reference().time),
         fmt::format("{:.1f}", (flight.end.position_m - result.reference().position_m).norm()),
         fmt::format("{:.3f}", flight.end.velocity_m_s.norm())});
  }
  const std::string reference = result.scenario.contacts.empty()
                                    ? "the nominal touchdown"
                                    : result.scenario.contacts.front().name;
  return section("Models compared",
                 paragraph("The same release under each model, against " + reference + ".") +
                     table({"Model", "Delay (s)", "Distance (m)", "Speed (m/s)"}, rows));
}

Html dispersion_section(const DescentResult& result, const LandingSpread& spread) {
  std::vector<Eigen::Vector3d> ellipse_m;
  for (int k = 0; k <= 72; ++k) {
    ellipse_m.emplace_back(spread.centre_m + std::cos(radians(5 * k)) * spread.major_axis_m +
                           std::sin(radians(5 * k)) * spread.minor_axis_m);
  }
  const Viewpoint viewpoint =
      view_of_site(ellipse_m, -result.descent.flight.end.velocity_m_s, 0, 200);
  const ShapeView view(result.model.surface, viewpoint);
  Picture picture = backdrop(view, result.model.surface.mesh());
  std::vector<double> delays_min;
  for (const GroundState& touchdown : spread.touchdowns) {
    if (delays_min.size() < most_touchdowns_drawn)
      picture.marker(view.pixel(touchdown.position_m), {Colour::blue}, Symbol::circle, 0.6);
    delays_min.push_back((touchdown.time - result.descent.flight.end.time) / 60);
  }
  std::vector<Eigen::Vector2d> outline(ellipse_m.size());
  std::ranges::transform(ellipse_m, outline.begin(),
                         [&view](const auto& point_m) { return view.pixel(point_m); });
  picture.polyline(outline, {Colour::orange});

  Plot times({.label = "Touchdown after the nominal (min)"}, {.label = "Count"},
             {.height_px = 420});
  times.histogram(delays_min);
  for (const Epoch& end : {spread.window_opens, spread.window_closes})
    times.vertical_line((end - result.descent.flight.end.time) / 60);
  return section(
      "Dispersion",
      paragraph(fmt::format("{} samples touch down and {} miss.", spread.touchdowns.size(),
                            spread.misses)) +
          side_by_side(
              {figure(picture.html(),
                      fmt::format("{} % lie within {:.0f} by {:.0f} m.",
                                  internal::significant(100 * result.probability, 4),
                                  2 * spread.major_axis_m.norm(), 2 * spread.minor_axis_m.norm())),
               figure(times.html(),
                      fmt::format("And within a window of {:.1f} minutes.",
                                  (spread.window_closes - spread.window_opens) / 60))}));
}

Html rests_section(const DescentResult& result) {
  const auto [shares, distances_m] = resting_figures(result.rests);
  const Eigen::Vector3d& touchdown_m = result.descent.flight.end.position_m;
  std::vector<Eigen::Vector3d> usual_m{touchdown_m};
  std::vector<double> travels_m;
  for (const Resting& each : result.rests) {
    if (each.ending != RestingEnd::at_rest) continue;
    travels_m.push_back(each.from_touchdown_m);
    if (each.from_touchdown_m <= distances_m[1] && usual_m.size() < most_touchdowns_drawn)
      usual_m.push_back(each.end.position_m);
  }
  const ShapeView view(result.model.surface, view_of_site(usual_m, touchdown_m, 0, 50));
  Picture picture = backdrop(view, result.model.surface.mesh());
  for (const Eigen::Vector3d& place_m : usual_m) {
    if (!view.hidden(place_m))
      picture.marker(view.pixel(place_m), {Colour::green}, Symbol::circle, 0.8);
  }
  picture.marker(view.pixel(touchdown_m), {Colour::orange, "The nominal touchdown"});
  return section(
      "Resting places",
      paragraph(fmt::format("{:.1f} % come to rest, {:.1f} % escape and {:.1f} % are still moving.",
                            100 * shares[0], 100 * shares[1], 100 * shares[2])) +
          side_by_side(
              {figure(picture.html(),
                      fmt::format("The 95 % that rest within {:.0f} m of their touchdown.",
                                  distances_m[1])),
               Plot({.label = "From the touchdown (m)"}, {.label = "Count"}, {.height_px = 420})
                   .histogram(travels_m)
                   .html()}));
}

Html descent_tiles(const DescentResult& result) {
  if (!result.descent.failure.empty()) return notice(Severity::failure, result.descent.failure);
  const GroundState& end = result.descent.flight.end;
  return tiles({{"Touchdown (UTC)", end.time.iso(TimeScale::utc, 0).substr(11),
                 end.time.iso(TimeScale::utc, 0).substr(0, 10)},
                {"Flight", fmt::format("{:.2f} h", result.descent.flight.duration_s() / 3600),
                 "gravity: " + result.gravity},
                {"Impact speed", fmt::format("{:.3f} m/s", end.velocity_m_s.norm()),
                 "at " + place_text(end.position_m)},
                {result.descent.fitted ? "Release speed, fitted" : "Release speed",
                 fmt::format("{:.4f} m/s", result.descent.release.velocity_m_s.norm()),
                 vector_text(result.descent.release.velocity_m_s, 4)}});
}

}  // namespace

void write_report(const DescentResult& result, const std::filesystem::path& folder) {
  if (!result.has_path()) return;
  const std::vector<GroundState> states = result.path();
  Html page = descent_tiles(result);
  page += warning_notices(result.warnings);
  page += section("Path", descent_pictures(result, states) + descent_plots(result, states));
  if (!result.trials.empty()) page += comparison_section(result);
  if (result.spread && !result.spread->touchdowns.empty())
    page += dispersion_section(result, *result.spread);
  if (!result.rests.empty()) page += rests_section(result);
  Report(folder / "report.html", "Descent", result.scenario.body.name).finish(page);
}

}  // namespace cometnav::report
