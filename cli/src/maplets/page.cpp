#include "maplets/page.hpp"

#include <cmath>

#include <fmt/format.h>

#include "cometnav/internal/significant.hpp"

#include "maplets/database.hpp"
#include "report/plot.hpp"
#include "report/report.hpp"

namespace cometnav::cli {
namespace {

constexpr std::size_t most_flagged_rows = 200;

report::Html folded_if_long(const report::Row& header, const std::vector<report::Row>& rows) {
  const report::Html table = report::table(header, rows);
  return rows.size() <= 12 ? table
                           : report::collapsible(fmt::format("{} rows", rows.size()), table);
}

report::Html maplet_tiles(const MapletDatabase& database) {
  const MapletFigures figures(database);
  std::vector<report::Tile> tiles{
      {"Maplets", std::to_string(database.maplets.size()),
       fmt::format("{} flagged as changed", figures.flagged)},
      {"Frames", std::to_string(database.frames.size()),
       fmt::format("{} sightings", figures.sightings)},
      {"Cell", fmt::format("{} m", internal::significant(figures.cell_m, 3)), "median"}};
  if (figures.made_from_frames > 0) {
    tiles.insert(tiles.end(),
                 {{"Views", fmt::format("{}", figures.views), "of a maplet, median"},
                  {"Residual", fmt::format("{:.2f} px", figures.residual_px), "rms, median maplet"},
                  {"Position sigma", fmt::format("{} m", internal::significant(figures.sigma_m, 2)),
                   "3-D, median"}});
  }
  return report::tiles(tiles);
}

report::Html maplet_quality_section(const MapletDatabase& database) {
  std::vector<double> correlations;
  std::vector<double> residuals_px;
  for (const Maplet& maplet : database.maplets) {
    if (!is_made_from_frames(maplet)) continue;
    correlations.push_back(maplet.correlation);
    residuals_px.push_back(maplet.residual_px);
  }
  if (correlations.empty()) return {};
  const auto histogram = [](const char* label, const std::vector<double>& values) {
    return report::Plot({.label = label}, {.label = "Maplets"}).histogram(values).html();
  };
  return report::section(
      "Quality",
      report::side_by_side(
          {report::figure(histogram("Correlation", correlations),
                          "Of each maplet with the frames that made it: the median."),
           report::figure(histogram("Residual (px)", residuals_px),
                          "Of each maplet's sightings under the adjusted poses, rms. Frames that "
                          "the build never saw scatter more.")}));
}

report::Html maplet_frames_section(const MapletDatabase& database) {
  struct Tally {
    std::size_t seen = 0;
    std::size_t shaped = 0;
    double squares_px2 = 0;
  };
  std::vector<Tally> tallies(database.frames.size());
  for (const Maplet& maplet : database.maplets) {
    for (const MapletSighting& sighting : maplet.sightings) {
      const View& view = database.frames[sighting.frame].view;
      const auto pixel = view.camera.project(view.pose.to_camera(maplet.origin_m));
      if (!pixel) continue;
      Tally& tally = tallies[sighting.frame];
      ++tally.seen;
      tally.shaped += sighting.shaped ? 1 : 0;
      tally.squares_px2 += (sighting.pixel - *pixel).squaredNorm();
    }
  }
  std::vector<report::Row> rows;
  for (const MapletFrame& frame : database.frames) {
    const auto& [seen, shaped, squares_px2] = tallies[rows.size()];
    const Eigen::Vector3d& position_m = frame.view.pose.position_m;
    rows.push_back(
        {frame.name, frame.time.iso(TimeScale::utc, 0),
         fmt::format("{:.1f}", position_m.norm() / 1000),
         fmt::format("{:.0f}", degrees(frame.view.phase_rad())), std::to_string(seen),
         std::to_string(shaped),
         seen > 0 ? fmt::format("{:.2f}", std::sqrt(squares_px2 / static_cast<double>(2 * seen)))
                  : "",
         fmt::format("{:.1f}", (position_m - frame.first_pose.position_m).norm())});
  }
  if (rows.empty()) return {};
  return report::section(
      "Frames", folded_if_long({"Frame", "Time (UTC)", "Range (km)", "Phase (deg)", "Maplets seen",
                                "Shaped", "Residual (px)", "Moved (m)"},
                               rows));
}

report::Html flagged_section(const MapletDatabase& database, const FrameSource& source) {
  std::vector<report::Row> rows;
  std::size_t flagged = 0;
  for (const Maplet& maplet : database.maplets) {
    if (!maplet.changed || ++flagged > most_flagged_rows) continue;
    report::Row& row = rows.emplace_back(report::Row{std::to_string(maplet.id)});
    for (const double along_m : maplet.origin_m) row.emplace_back(fmt::format("{:.0f}", along_m));
    row.emplace_back(std::to_string(maplet.sightings.size()));
  }
  if (rows.empty()) return {};
  return report::section(
      "Flagged maplets",
      report::paragraph(fmt::format("Later frames no longer show these {}, so they are not "
                                    "tracked. maplets.csv lists them all.",
                                    flagged)) +
          flagged_gallery(database, source) +
          folded_if_long({"Maplet", "x (m)", "y (m)", "z (m)", "Views"}, rows));
}

}  // namespace

report::Html build_sections(const MapletBuild& build, bool resumed) {
  report::Html sections;
  if (!build.reason.empty()) sections += report::notice(report::Severity::failure, build.reason);
  std::vector<report::Row> rows;
  for (const MapletRound& round : build.rounds) {
    rows.push_back({std::to_string(rows.size() + 1), fmt::format("{:.2f}", round.cell_m),
                    std::to_string(round.maplets), std::to_string(round.sightings),
                    fmt::format("{:.3f}", round.residual_px),
                    fmt::format("{:.3f}", round.motion_px)});
  }
  if (!rows.empty()) {
    sections += report::section(
        "Rounds",
        report::paragraph(fmt::format(
            "{} maplets were added, {} older ones fitted again, and {} flagged. Motion is how far "
            "the adjusted poses moved the landmarks.{}",
            build.added, build.reshaped, build.flagged,
            resumed ? " The build was resumed, and its earlier rounds are not listed." : "")) +
            report::table(
                {"Round", "Cell (m)", "Maplets", "Sightings", "Residual (px)", "Motion (px)"},
                rows));
  }
  rows.clear();
  for (const UnusedFrame& frame : build.unused) {
    rows.push_back({frame.file.filename().string(), frame.reason});
  }
  if (rows.empty()) return sections;
  return sections + report::section("Frames not used", folded_if_long({"File", "Reason"}, rows));
}

void write_maplet_page(const std::filesystem::path& folder, const MapletDatabase& database,
                       const report::Html& origin, const FrameSource& source) {
  report::Report page(folder / "report.html", "Maplets", database.body);
  if (database.maplets.empty()) {
    page.finish(origin);
    return;
  }
  page.append(coverage_section(database));
  page.append(gallery_section(database, source));
  page.append(flagged_section(database, source));
  page.append(maplet_quality_section(database));
  page.append(maplet_frames_section(database));
  page.finish(maplet_tiles(database) + origin);
}

}  // namespace cometnav::cli
