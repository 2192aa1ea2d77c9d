#include <algorithm>

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/significant.hpp"

#include "lander/descent_output.hpp"
#include "lander/flight_output.hpp"
#include "report/plot.hpp"
#include "report/report.hpp"

namespace cometnav::cli {
namespace {

constexpr int descent_intervals = 400;
constexpr std::size_t most_touchdowns_drawn = 1500;

report::Html descent_pictures(const DescentRun& run, std::span<const GroundState> states) {
  const RayCaster& surface = run.model.surface;
  const std::vector<Eigen::Vector3d> path_m = positions_of(states);
  std::vector<Eigen::Vector3d> everything_m = path_m;
  everything_m.insert(everything_m.end(), surface.mesh().vertices_m.begin(),
                      surface.mesh().vertices_m.end());
  const Eigen::Vector3d& end_m = path_m.back();
  const Eigen::Vector3d pole(0, 0, end_m.z() < 0 ? -1 : 1);

  const auto drawn = [&](const Viewpoint& viewpoint, const char* caption) {
    const ShapeView view(surface, viewpoint);
    report::Picture picture = backdrop(view, run.model.surface.mesh());
    view.draw_path(picture, path_m, {report::Colour::orange});
    if (run.descent.flight.contact && !view.hidden(end_m))
      picture.marker(view.pixel(end_m), {.tooltip = "Touchdown"});
    return report::figure(picture.html(), caption);
  };
  return report::side_by_side(
      {drawn(framing(everything_m, {.towards_viewer = pole}),
             "The whole path in the body frame, from over the pole."),
       drawn(whole_shape(surface.mesh(), end_m.normalized() + 0.6 * pole), "Its end.")});
}

report::Html descent_plots(const DescentRun& run, std::span<const GroundState> states) {
  std::vector<double> seconds;
  std::vector<double> heights_m;
  std::vector<double> speeds_m_s;
  for (const GroundState& state : states) {
    seconds.push_back(state.time - states.front().time);
    heights_m.push_back(std::abs(height_above_m(run.model.surface, state.position_m)));
    speeds_m_s.push_back(state.velocity_m_s.norm());
  }
  const report::Axis time{.time_origin = states.front().time};
  return report::side_by_side(
      {report::Plot(time, {.label = "Distance to the surface (m)", .min = 0})
           .line(seconds, heights_m)
           .html(),
       report::Plot(time, {.label = "Speed over the ground (m/s)", .min = 0})
           .line(seconds, speeds_m_s)
           .html()});
}

report::Html comparison_section(const DescentRun& run) {
  std::vector<report::Row> rows;
  for (const auto& [name, flight] : run.trials) {
    if (!flight.contact) {
      rows.push_back({name, "no touchdown", "", ""});
      continue;
    }
    rows.push_back(
        {name, fmt::format("{:+.1f}", flight.end.time - run.reference().time),
         fmt::format("{:.1f}", (flight.end.position_m - run.reference().position_m).norm()),
         fmt::format("{:.3f}", flight.end.velocity_m_s.norm())});
  }
  const std::string reference =
      run.scenario.contacts.empty() ? "the nominal touchdown" : run.scenario.contacts.front().name;
  return report::section(
      "Models compared",
      report::paragraph("The same release under each model, against " + reference + ".") +
          report::table({"Model", "Delay (s)", "Distance (m)", "Speed (m/s)"}, rows));
}

report::Html dispersion_section(const DescentRun& run, const LandingSpread& spread) {
  std::vector<Eigen::Vector3d> ellipse_m;
  for (int k = 0; k <= 72; ++k) {
    ellipse_m.emplace_back(spread.centre_m + std::cos(radians(5 * k)) * spread.major_axis_m +
                           std::sin(radians(5 * k)) * spread.minor_axis_m);
  }
  const Viewpoint viewpoint = view_of_site(ellipse_m, -run.descent.flight.end.velocity_m_s, 0, 200);
  const ShapeView view(run.model.surface, viewpoint);
  report::Picture picture = backdrop(view, run.model.surface.mesh());
  std::vector<double> delays_min;
  for (const GroundState& touchdown : spread.touchdowns) {
    if (delays_min.size() < most_touchdowns_drawn)
      picture.marker(view.pixel(touchdown.position_m), {report::Colour::blue},
                     report::Symbol::circle, 0.6);
    delays_min.push_back((touchdown.time - run.descent.flight.end.time) / 60);
  }
  std::vector<Eigen::Vector2d> outline(ellipse_m.size());
  std::ranges::transform(ellipse_m, outline.begin(),
                         [&view](const auto& point_m) { return view.pixel(point_m); });
  picture.polyline(outline, {report::Colour::orange});

  report::Plot times({.label = "Touchdown after the nominal (min)"}, {.label = "Count"},
                     {.height_px = 420});
  times.histogram(delays_min);
  for (const Epoch& end : {spread.window_opens, spread.window_closes})
    times.vertical_line((end - run.descent.flight.end.time) / 60);
  return report::section(
      "Dispersion",
      report::paragraph(fmt::format("{} samples touch down and {} miss.", spread.touchdowns.size(),
                                    spread.misses)) +
          report::side_by_side(
              {report::figure(
                   picture.html(),
                   fmt::format("{} % lie within {:.0f} by {:.0f} m.",
                               internal::significant(100 * run.probability, 4),
                               2 * spread.major_axis_m.norm(), 2 * spread.minor_axis_m.norm())),
               report::figure(times.html(),
                              fmt::format("And within a window of {:.1f} minutes.",
                                          (spread.window_closes - spread.window_opens) / 60))}));
}

report::Html descent_tiles(const DescentRun& run) {
  if (!run.descent.failure.empty())
    return report::notice(report::Severity::failure, run.descent.failure);
  const GroundState& end = run.descent.flight.end;
  return report::tiles({{"Touchdown (UTC)", end.time.iso(TimeScale::utc, 0).substr(11),
                         end.time.iso(TimeScale::utc, 0).substr(0, 10)},
                        {"Flight", fmt::format("{:.2f} h", run.descent.flight.duration_s() / 3600),
                         "gravity: " + run.gravity},
                        {"Impact speed", fmt::format("{:.3f} m/s", end.velocity_m_s.norm()),
                         "at " + vector_text(end.position_m, 0) + " m"},
                        {run.descent.fitted ? "Release speed, fitted" : "Release speed",
                         fmt::format("{:.4f} m/s", run.descent.release.velocity_m_s.norm()),
                         vector_text(run.descent.release.velocity_m_s, 4)}});
}

}  // namespace

void write_descent(const std::filesystem::path& folder, const DescentRun& run,
                   std::span<const std::string> warnings) {
  const std::vector<GroundState> states = sample_path(run.descent.flight, descent_intervals);
  internal::AtomicFile path(folder / "descent.csv");
  path.stream() << "# cometnav descent version 1: J2000, then the body frame over the ground\n"
                << state_columns
                << ",body_x_m,body_y_m,body_z_m,body_vx_m_s,body_vy_m_s,body_vz_m_s\n";
  for (const GroundState& state : states) {
    const Trajectory::State j2000 = to_j2000(run.model.rotation, state);
    path.stream() << fmt::format(
        "{},{},{}\n", state_cells({state.time, j2000.position_m, j2000.velocity_m_s}),
        vector_cells(state.position_m, 3), vector_cells(state.velocity_m_s, 7));
  }
  std::optional<internal::AtomicFile> samples;
  if (run.spread) {
    samples.emplace(folder / "touchdowns.csv");
    samples->stream() << "# cometnav touchdowns version 1: the body frame, over the ground\n"
                      << state_columns << '\n';
    for (const GroundState& touchdown : run.spread->touchdowns)
      samples->stream() << state_cells(touchdown) << '\n';
  }

  report::Html page = descent_tiles(run);
  for (const std::string& warning : warnings)
    page += report::notice(report::Severity::warning, warning);
  page += report::section("Path", descent_pictures(run, states) + descent_plots(run, states));
  if (!run.trials.empty()) page += comparison_section(run);
  if (run.spread && !run.spread->touchdowns.empty()) page += dispersion_section(run, *run.spread);
  report::Report(folder / "report.html", "Descent", run.scenario.body.name).finish(page);
  path.commit();
  if (samples) samples->commit();
}

}  // namespace cometnav::cli
