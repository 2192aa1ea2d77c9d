#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/maplet_figures.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/internal/staging.hpp"
#include "cometnav/jobs/maplet_tools.hpp"
#include "cometnav/jobs/maplets.hpp"
#include "cometnav/landmarks/maplet.hpp"
#include "cometnav/landmarks/maplet_build.hpp"
#include "cometnav/landmarks/pose.hpp"

#include "html/plot.hpp"
#include "html/report.hpp"
#include "maplets/sections.hpp"
#include "pages/common.hpp"

namespace cometnav::report {
namespace {

constexpr std::size_t most_flagged_rows = 200;

Html folded_if_long(const Row& header, const std::vector<Row>& rows) {
  const Html listing = table(header, rows);
  return rows.size() <= 12 ? listing : collapsible(fmt::format("{} rows", rows.size()), listing);
}

Html maplet_tiles(const MapletDatabase& database) {
  const MapletFigures figures(database);
  std::vector<Tile> shown{
      {"Maplets", std::to_string(database.maplets.size()),
       fmt::format("{} flagged as changed", figures.flagged)},
      {"Frames", std::to_string(database.frames.size()),
       fmt::format("{} sightings", figures.sightings)},
      {"Cell", fmt::format("{} m", internal::significant(figures.cell_m, 3)), "median"}};
  if (figures.made_from_frames > 0) {
    shown.insert(shown.end(),
                 {{"Views", fmt::format("{}", figures.views), "of a maplet, median"},
                  {"Residual", fmt::format("{:.2f} px", figures.residual_px), "rms, median maplet"},
                  {"Position sigma", fmt::format("{} m", internal::significant(figures.sigma_m, 2)),
                   "3-D, median"}});
  }
  return tiles(shown);
}

Html maplet_quality_section(const MapletDatabase& database) {
  std::vector<double> correlations;
  std::vector<double> residuals_px;
  for (const Maplet& maplet : database.maplets) {
    if (!is_made_from_frames(maplet)) continue;
    correlations.push_back(maplet.correlation);
    residuals_px.push_back(maplet.residual_px);
  }
  if (correlations.empty()) return {};
  const auto histogram = [](const char* label, const std::vector<double>& values) {
    return Plot({.label = label}, {.label = "Maplets"}).histogram(values).html();
  };
  return section(
      "Quality",
      side_by_side({figure(histogram("Correlation", correlations),
                           "Of each maplet with the frames that made it: the median."),
                    figure(histogram("Residual (px)", residuals_px),
                           "Of each maplet's sightings under the adjusted poses, rms. Frames that "
                           "the build never saw scatter more.")}));
}

Html maplet_frames_section(const MapletDatabase& database) {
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
  std::vector<Row> rows;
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
  return section("Frames", folded_if_long({"Frame", "Time (UTC)", "Range (km)", "Phase (deg)",
                                           "Maplets seen", "Shaped", "Residual (px)", "Moved (m)"},
                                          rows));
}

Html flagged_section(const MapletDatabase& database, const FrameSource& source) {
  std::vector<Row> rows;
  std::size_t flagged = 0;
  for (const Maplet& maplet : database.maplets) {
    if (!maplet.changed || ++flagged > most_flagged_rows) continue;
    Row& row = rows.emplace_back(Row{std::to_string(maplet.id)});
    for (const double along_m : maplet.origin_m) row.emplace_back(fmt::format("{:.0f}", along_m));
    row.emplace_back(std::to_string(maplet.sightings.size()));
  }
  if (rows.empty()) return {};
  return section("Flagged maplets",
                 paragraph(fmt::format("Later frames no longer show these {}, so they are not "
                                       "tracked. maplets.csv lists them all.",
                                       flagged)) +
                     flagged_gallery(database, source) +
                     folded_if_long({"Maplet", "x (m)", "y (m)", "z (m)", "Views"}, rows));
}

// The rounds, and the frames that were not used.
Html build_sections(const MapletBuild& build, bool resumed) {
  Html sections;
  if (!build.reason.empty()) sections += notice(Severity::failure, build.reason);
  std::vector<Row> rows;
  for (const MapletRound& round : build.rounds) {
    rows.push_back({std::to_string(rows.size() + 1), fmt::format("{:.2f}", round.cell_m),
                    std::to_string(round.maplets), std::to_string(round.sightings),
                    fmt::format("{:.3f}", round.residual_px),
                    fmt::format("{:.3f}", round.motion_px)});
  }
  if (!rows.empty()) {
    sections += section(
        "Rounds",
        paragraph(fmt::format(
            "{} maplets were added, {} older ones fitted again, and {} flagged. Motion is how far "
            "the adjusted poses moved the landmarks.{}",
            build.added, build.reshaped, build.flagged,
            resumed ? " The build was resumed, and its earlier rounds are not listed." : "")) +
            table({"Round", "Cell (m)", "Maplets", "Sightings", "Residual (px)", "Motion (px)"},
                  rows));
  }
  rows.clear();
  for (const UnusedFrame& frame : build.unused) {
    rows.push_back({frame.file.filename().string(), frame.reason});
  }
  if (rows.empty()) return sections;
  return sections + section("Frames not used", folded_if_long({"File", "Reason"}, rows));
}

// `origin` says how the database came about.
void write_maplet_page(const std::filesystem::path& folder, const MapletDatabase& database,
                       const Html& origin, const FrameSource& source = {}) {
  Report page(folder / "report.html", "Maplets", database.body);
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

}  // namespace

void write_report(const MapletsResult& result, const std::filesystem::path& folder) {
  write_maplet_page(folder, result.build.database, build_sections(result.build, result.resumed),
                    result.frames);
}

void write_report(const ThinMapletsResult& result, const std::filesystem::path& folder) {
  if (!result.found()) return;
  write_maplet_page(folder, result.database, notice(Severity::note, "Kept " + result.kept() + "."));
}

void write_report(const ImportMapletsResult& result, const std::filesystem::path& folder) {
  write_maplet_page(folder, result.database,
                    notice(Severity::note, "Imported " + result.imported() + "."));
}

void write_report(const ExportMapletsResult& result, const std::filesystem::path& folder) {
  // Beside a database, the report of its build says more.
  const auto is_there = [&](const char* name) {
    return std::filesystem::exists(as_published(folder / name));
  };
  if (!result.found() || (is_there("maplets.fits") && is_there("report.html"))) return;
  write_maplet_page(folder, result.database, notice(Severity::note, result.exported(folder)));
}

}  // namespace cometnav::report
