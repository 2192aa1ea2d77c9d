#include "stars/page.hpp"

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/significant.hpp"

#include "report/picture.hpp"
#include "report/plot.hpp"

namespace cometnav::cli {
namespace {

using report::Html;

struct PlotPoints {
  std::vector<double> x, y;

  void add(double across, double up) {
    x.push_back(across);
    y.push_back(up);
  }
};

/// Residuals along samples and along lines, against one quantity.
class StarResidualPlot {
 public:
  void add(double x, const Eigen::Vector2d& residual_px) {
    samples_.add(x, residual_px.x());
    lines_.add(x, residual_px.y());
  }

  Html html(const char* x_label) const {
    return report::Plot({.label = x_label}, {.label = "Residual (px)"})
        .scatter(samples_.x, samples_.y, {.name = "sample"})
        .scatter(lines_.x, lines_.y, {.name = "line"})
        .horizontal_line(0)
        .html();
  }

 private:
  PlotPoints samples_, lines_;
};

Html distortion_figure(const Camera& camera) {
  if (camera.distortion.degree == 0) return report::paragraph("The stars show no distortion.");
  Camera pinhole = camera;
  pinhole.distortion = {};
  report::Plot plot({.label = "Distance from the principal point (px)"},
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
  return report::figure(plot.html(), "The distortion, towards each corner");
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
  return report::figure(
      report::Plot({.label = "Signal (DN/s)", .log = true},
                   {.label = "Catalogue magnitude", .reversed = true})
          .scatter(stars.x, stars.y, {.name = "stars"})
          .line(line.x, line.y, {.name = "fit"})
          .html(),
      fmt::format("Magnitude = {:.2f} {:+.3f} log10(signal)", curve.zero_point, curve.slope));
}

Html alignment_figure(const CameraCalibration& calibration) {
  report::Plot plot({.label = "Frame"}, {.label = "Turn (px at the boresight; roll at the edge)"});
  const Camera& camera = calibration.model.camera;
  for (int axis = 0; axis < 3; ++axis) {
    const double px_per_rad = axis == 2 ? camera.width / 2.0 : 1 / camera.pixel_angle_rad();
    PlotPoints turns;
    for (const Eigen::Vector3d& turn : calibration.alignments_rad) {
      turns.add(static_cast<double>(turns.x.size() + 1), turn[axis] * px_per_rad);
    }
    plot.scatter(turns.x, turns.y, {.name = fmt::format("about {}", "xyz"[axis])});
  }
  return report::figure(plot.html(), "From each frame's stated pointing to its stars'");
}

}  // namespace

Html star_picture(const StarFrame& seen) {
  const Frame& frame = seen.frame;
  auto picture =
      report::Picture::grey(frame.pixels.pixels(), frame.pixels.width(), frame.pixels.height(),
                            {.black_percentile = 20,
                             .white_percentile = 99.9,
                             .flip_samples = frame.display.first_sample_at_right,
                             .flip_lines = frame.display.first_line_at_bottom});
  std::vector<bool> is_matched(seen.sources.size());
  for (const StarMatch& match : seen.solution.matches) {
    is_matched[match.source] = true;
    picture.marker(
        seen.sources[match.source].pixel,
        {.tooltip = fmt::format("Star {}, magnitude {:.1f}", match.star.id, match.star.magnitude)},
        report::Symbol::circle, 5);
  }
  for (std::size_t k = 0; k < std::min<std::size_t>(seen.sources.size(), 20); ++k) {
    if (!is_matched[k])
      picture.marker(seen.sources[k].pixel, {report::Colour::orange}, report::Symbol::square, 5);
  }
  return report::figure(
      picture.html(),
      "Circles: the stars fitted. Squares: the others among the 20 brightest sources");
}

Html star_frame_section(const StarFrame& seen) {
  const StarSolution& solution = seen.solution;
  if (!solution.solved) {
    return report::section(seen.frame.name,
                           report::notice(report::Severity::failure, solution.reason) +
                               report::side_by_side({seen.picture, ""}),
                           seen.frame.name);
  }
  Html body = report::paragraph(fmt::format(
      "Found {}, with a chance of accident under 1e{:.0f}. Camera terms fitted: {}. Proper motion "
      "is {}, aberration is {}.",
      solution.lost_in_space ? "on the whole sky" : "near its pointing",
      std::ceil(solution.log10_false_alarm), solution.camera_terms,
      seen.frame.time ? "applied" : "left out", solution.view.observer ? "applied" : "left out"));
  if (!seen.picture.empty()) {
    StarResidualPlot residuals;
    for (const StarMatch& match : solution.matches)
      residuals.add(match.star.magnitude, match.residual_px);
    body +=
        report::side_by_side({seen.picture, report::figure(residuals.html("Catalogue magnitude"),
                                                           "Measured less predicted")});
  }
  return report::section(seen.frame.name, body, seen.frame.name);
}

Html star_frames_table(const StarBatch& batch, bool with_links) {
  std::vector<report::Row> rows;
  for (const Json& frame : batch.json) {
    const std::string name = frame["frame"];
    const auto cell = [&](const char* key, int decimals) {
      return frame.contains(key) ? fmt::format("{:.{}f}", frame[key].get<double>(), decimals) : "";
    };
    rows.push_back({with_links ? report::link_to(name, name) : Html(name),
                    frame["status"].get<std::string>(), cell("sources", 0), cell("stars", 0),
                    cell("ra_deg", 6), cell("dec_deg", 6), cell("clock_deg", 4),
                    cell("pixel_arcsec", 4), cell("rms_px", 3)});
  }
  return report::table({"Frame", "Status", "Sources", "Stars", "RA (deg)", "Dec (deg)",
                        "Clock (deg)", "Pixel (arcsec)", "Residual (px rms)"},
                       rows);
}

Html camera_figures(const Camera& camera,
                    std::span<const std::pair<Eigen::Vector2d, Eigen::Vector2d>> residuals_px) {
  StarResidualPlot plot;
  for (const auto& [pixel, residual_px] : residuals_px)
    plot.add((pixel - camera.principal_point_px).norm(), residual_px);
  return report::side_by_side(
      {distortion_figure(camera),
       report::figure(plot.html("Distance from the principal point (px)"), "What remains")});
}

Html calibration_summary(const CameraCalibration& calibration) {
  const CameraModel& model = calibration.model;
  std::vector<report::Tile> figures{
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
  return report::tiles(figures) + report::section("The camera", plots + report::side_by_side(more));
}

}  // namespace cometnav::cli
