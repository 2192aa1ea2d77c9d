#include "cometnav/jobs/fit_camera.hpp"

#include <algorithm>
#include <cmath>
#include <variant>

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/imaging/camera.hpp"
#include "cometnav/imaging/camera_model.hpp"
#include "cometnav/imaging/detector.hpp"
#include "cometnav/imaging/star_calibration.hpp"
#include "cometnav/internal/camera_figures.hpp"
#include "cometnav/internal/significant.hpp"
#include "cometnav/landmarks/landmark_calibration.hpp"

#include "html/plot.hpp"
#include "html/report.hpp"
#include "pages/common.hpp"
#include "sky/stars.hpp"

namespace cometnav::report {
namespace {

Html distortion_figure(const Camera& camera) {
  if (camera.distortion.degree == 0) return paragraph("The stars show no distortion.");
  Camera pinhole = camera;
  pinhole.distortion = {};
  Plot plot({.label = "Distance from the principal point (px)"},
            {.label = "Outward displacement (px)"});
  for (const int corner : {0, 1, 2, 3}) {
    const Eigen::Vector2d end(corner % 2 == 0 ? 0 : camera.width - 1,
                              corner < 2 ? 0 : camera.height - 1);
    const Eigen::Vector2d outward = end - camera.principal_point_px;
    PlotPoints curve;
    for (int step = 0; step <= 40; ++step) {
      const Eigen::Vector2d pixel = camera.principal_point_px + outward * step / 40;
      const Eigen::Vector2d shift =
          pixel - pinhole.project(camera.direction(pixel)).value_or(pixel);
      curve.add(outward.norm() * step / 40, shift.dot(outward.normalized()));
    }
    plot.line(curve.x, curve.y, {.name = fmt::format("to ({}, {})", end.x(), end.y())});
  }
  return figure(plot.html(), "The distortion, towards each corner");
}

Html magnitude_figure(const CameraCalibration& calibration, const MagnitudeCurve& curve) {
  PlotPoints stars;
  for (const CalibrationStar& star : calibration.stars) {
    if (star.signal_dn_s) stars.add(*star.signal_dn_s, star.magnitude);
  }
  PlotPoints line;
  for (const double signal : {std::ranges::min(stars.x), std::ranges::max(stars.x)}) {
    line.add(signal, curve.zero_point + curve.slope * std::log10(signal));
  }
  return figure(
      Plot({.label = "Signal (DN/s)", .log = true},
           {.label = "Catalogue magnitude", .reversed = true})
          .scatter(stars.x, stars.y, {.name = "stars"})
          .line(line.x, line.y, {.name = "fit"})
          .html(),
      fmt::format("Magnitude = {:.2f} {:+.3f} log10(signal)", curve.zero_point, curve.slope));
}

Html alignment_figure(const CameraCalibration& calibration) {
  Plot plot({.label = "Frame"}, {.label = "Turn (px at the boresight; roll at the edge)"});
  const Camera& camera = calibration.model.camera;
  for (int axis = 0; axis < 3; ++axis) {
    const double px_per_rad = axis == 2 ? camera.width / 2.0 : 1 / camera.pixel_angle_rad();
    PlotPoints turns;
    for (const Eigen::Vector3d& turn : calibration.alignments_rad) {
      turns.add(static_cast<double>(turns.x.size() + 1), turn[axis] * px_per_rad);
    }
    plot.scatter(turns.x, turns.y, {.name = fmt::format("about {}", "xyz"[axis])});
  }
  return figure(plot.html(), "From each frame's stated pointing to its stars'");
}

// Its distortion, and the residuals, each after its pixel.
Html camera_figures(const Camera& camera,
                    std::span<const std::pair<Eigen::Vector2d, Eigen::Vector2d>> residuals_px) {
  StarResidualPlot plot;
  for (const auto& [pixel, residual_px] : residuals_px)
    plot.add((pixel - camera.principal_point_px).norm(), residual_px);
  return side_by_side(
      {distortion_figure(camera),
       figure(plot.html("Distance from the principal point (px)"), "What remains")});
}

Html calibration_summary(const CameraCalibration& calibration) {
  const CameraModel& model = calibration.model;
  std::vector<Tile> figures{
      {"Focal length", fmt::format("{:.2f} px", model.camera.pixel_from_plane(0, 0)),
       fmt::format("sigma {} px", internal::significant(calibration.focal_length_sigma_px, 2))},
      {"Residual", fmt::format("{:.3f} px", calibration.rms_px),
       fmt::format("{:.3f} px as a pinhole", calibration.pinhole_rms_px)},
      {"Stars", std::to_string(calibration.stars.size()),
       fmt::format("terms fitted: {}", calibration.terms)}};
  std::vector<std::pair<Eigen::Vector2d, Eigen::Vector2d>> residuals;
  for (const CalibrationStar& star : calibration.stars)
    residuals.emplace_back(star.pixel, star.residual_px);
  const Html plots = camera_figures(model.camera, residuals);
  std::vector<Html> more;
  if (calibration.magnitude_scatter && model.detector.magnitude_curve) {
    figures.push_back({"Magnitude of 1 DN/s",
                       fmt::format("{:.2f}", model.detector.magnitude_curve->zero_point),
                       fmt::format("stars scatter by {:.2f}", *calibration.magnitude_scatter)});
    more.push_back(magnitude_figure(calibration, *model.detector.magnitude_curve));
  }
  if (!calibration.alignments_rad.empty()) {
    figures.push_back({"Alignment",
                       fmt::format("{:.2f} px", model.alignment_rad.head<2>().norm() /
                                                    model.camera.pixel_angle_rad()),
                       fmt::format("roll {:.4f} deg", degrees(model.alignment_rad.z()))});
    more.push_back(alignment_figure(calibration));
  }
  return tiles(figures) + section("The camera", plots + side_by_side(more));
}

Html landmark_calibration_summary(const LandmarkCalibration& calibration) {
  const Camera& camera = calibration.model.camera;
  std::vector<std::pair<Eigen::Vector2d, Eigen::Vector2d>> residuals;
  const std::size_t stride = calibration.sightings.size() / 2000 + 1;
  for (std::size_t k = 0; k < calibration.sightings.size(); k += stride)
    residuals.emplace_back(calibration.sightings[k].pixel, calibration.sightings[k].residual_px);
  return tiles({{"Focal length", fmt::format("{:.2f} px", camera.pixel_from_plane(0, 0)),
                 calibration.fits_focal_length
                     ? fmt::format("sigma {} px",
                                   internal::significant(focal_length_sigma_px(camera), 2))
                     : "as it was given"},
                {"Radial term", internal::significant(calibration.radial, 3),
                 fmt::format("sigma {}", internal::significant(calibration.radial_sigma, 2))},
                {"Residual", fmt::format("{:.3f} px", calibration.rms_px),
                 fmt::format("{:.3f} px with the given camera", calibration.nominal_rms_px)},
                {"Sightings", std::to_string(calibration.sightings.size()),
                 fmt::format("terms corrected: {}", calibration.terms)}}) +
         section("The camera", camera_figures(camera, residuals));
}

}  // namespace

void write_report(const FitCameraResult& result, const std::filesystem::path& folder) {
  const Html failure = notice(Severity::failure, result.no_result_reason);
  if (const auto* on_stars = std::get_if<CameraFromStars>(&result.fit)) {
    Report page(folder / "report.html", "Camera calibration", on_stars->instrument);
    page.append(section("Frames", star_frames_table(on_stars->stars, false)));
    page.finish(result.found() ? calibration_summary(on_stars->calibration) : failure);
    return;
  }
  const auto& on_body = std::get<CameraFromLandmarks>(result.fit);
  write_report(on_body.landmarks, folder / "landmarks");
  if (!on_body.calibration) return;
  const std::string caution = on_body.caution();
  const Html doubt = caution.empty() ? Html() : notice(Severity::warning, caution);
  Report(folder / "report.html", "Camera calibration", on_body.nominal_name)
      .finish(result.found() ? doubt + landmark_calibration_summary(*on_body.calibration)
                             : failure);
}

}  // namespace cometnav::report
