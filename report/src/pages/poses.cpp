#include "cometnav/jobs/poses.hpp"

#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "html/plot.hpp"
#include "html/report.hpp"
#include "pages/common.hpp"

namespace cometnav::report {
namespace {

constexpr std::size_t most_pose_rows = 2000;

Html tie_residuals_section(const Reconstruction& reconstruction) {
  std::vector<double> samples_px;
  std::vector<double> lines_px;
  std::vector<double> lengths_px;
  for (const TiePoint& point : reconstruction.points) {
    for (const TieObservation& observation : point.observations) {
      const auto residual = reconstruction.residual_px(point, observation);
      if (!residual) continue;
      samples_px.push_back(residual->x());
      lines_px.push_back(residual->y());
      lengths_px.push_back(residual->norm());
    }
  }
  if (lengths_px.empty()) return {};
  Plot cloud({.label = "Sample (px)"}, {.label = "Line (px)"}, {.equal_aspect = true});
  Plot counts({.label = "Length (px)"}, {.label = "Observations"});
  return section(
      "Residuals",
      side_by_side(
          {figure(cloud.scatter(samples_px, lines_px).html(),
                  "Each measured pixel, less its landmark's under the frame's pose."),
           figure(counts.histogram(lengths_px).html(), "The lengths of the same residuals.")}));
}

/// Seen along the body's z axis, and along its y axis.
Html tie_layout_section(const Reconstruction& reconstruction) {
  using Columns = std::array<std::vector<double>, 3>;
  const auto add = [](Columns& columns_km, const Eigen::Vector3d& position_m) {
    for (int axis = 0; axis < 3; ++axis) columns_km[axis].push_back(position_m[axis] / 1000);
  };
  Columns cameras_km;
  Columns points_km;
  for (const PlacedFrame& frame : reconstruction.frames) add(cameras_km, frame.pose.position_m);
  for (const TiePoint& point : reconstruction.points) add(points_km, point.position_m);
  std::vector<Html> views;
  for (const int up : {1, 2}) {
    Plot plot({.label = "x (km)"}, {.label = up == 1 ? "y (km)" : "z (km)"},
              {.equal_aspect = true});
    plot.scatter(cameras_km[0], cameras_km[up], {.name = "cameras"});
    if (!reconstruction.points.empty())
      plot.scatter(points_km[0], points_km[up], {.name = "landmarks"});
    views.push_back(
        figure(plot.html(), up == 1 ? "The body frame, seen along z." : "The same, seen along y."));
  }
  return section("Cameras and landmarks", side_by_side(views));
}

Html placed_frames_section(const ImportPosesResult& result) {
  const std::vector<PlacedFrame>& frames = result.reconstruction.frames;
  std::vector<Row> rows;
  for (std::size_t k = 0; k < std::min(frames.size(), most_pose_rows); ++k) {
    const PlacedFrame& frame = frames[k];
    const ReprojectionFigures& figures = result.frame_residuals[k];
    rows.push_back({frame.name, frame.time ? frame.time->iso(TimeScale::utc) : "",
                    result.camera_file(result.cameras.of_frame[k]),
                    fmt::format("{:.3f}", frame.pose.position_m.norm() / 1000),
                    std::to_string(figures.observations),
                    figures.has_residuals() ? fmt::format("{:.3f}", figures.rms_px) : ""});
  }
  const Html listing =
      table({"Frame", "Time (UTC)", "Camera", "Range (km)", "Landmarks", "Residual (px)"}, rows);
  return section("Frames",
                 collapsible(fmt::format("{} of the {} in frames.csv", rows.size(), frames.size()),
                             listing, rows.size() <= 30));
}

}  // namespace

void write_report(const ImportPosesResult& result, const std::filesystem::path& folder) {
  const Reconstruction& reconstruction = result.reconstruction;
  Report page(folder / "report.html", "Imported poses", "From " + result.format);
  if (!result.found()) {
    page.finish(notice(Severity::failure, result.no_result_reason) +
                warning_notices(result.warnings));
    return;
  }
  page.append(tie_residuals_section(reconstruction));
  page.append(tie_layout_section(reconstruction));
  page.append(placed_frames_section(result));
  std::vector<Tile> shown{{"Frames", std::to_string(reconstruction.frames.size())},
                          {"Cameras", std::to_string(result.cameras.cameras.size())},
                          {"Landmarks", std::to_string(reconstruction.points.size()),
                           fmt::format("{} observations", result.residuals.observations)}};
  if (result.residuals.has_residuals())
    shown.push_back(
        {"Residual", fmt::format("{:.3f} px", result.residuals.rms_px), "rms, for each axis"});
  page.finish(tiles(shown) + warning_notices(result.warnings));
}

}  // namespace cometnav::report
