// A dark pixel may be sky or shadow. But in each plane that holds the camera and the Sun, the point
// of the body that appears nearest to the Sun is lit, since whatever shaded it would appear nearer.
// So the sky is empty up to the first lit pixel of each such plane. On a chart whose x axis points
// to the Sun, at an elongation e, those planes are the lines y = y0 (1 - x / tan e).
#include <algorithm>
#include <cmath>
#include <limits>

#include <Eigen/Geometry>
#include <opencv2/imgproc.hpp>

#include "limbs/limbs.hpp"
#include "limbs/lit_region.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr int chart_cells = 128;
constexpr int fine_chart_cells = 3 * chart_cells;
// Shares of the lit extent. The horns of a crescent fade before they end,
constexpr double horn_margin = 0.015;
// and terrain outside the frame may shade this far to the side of where light meets the edge.
constexpr double cut_margin = 0.25;
// Blur carries the faint threshold about this far outside the limb.
constexpr double limb_spread_px = 0.7;

// For each line towards the Sun, the x beyond which it is empty.
class SunwardLines {
 public:
  static constexpr double nowhere = std::numeric_limits<double>::infinity();

  SunwardLines(double extent_rad, double convergence)
      : extent_rad_(extent_rad), convergence_(convergence), ends_(fine_chart_cells, -nowhere) {}

  /// The lines that pass within `reach_rad` of a point are not empty below `x`.
  void block(const Eigen::Vector2d& point, double reach_rad, double x) {
    const int last = line_of(point + Eigen::Vector2d(0, reach_rad));
    for (int k = line_of(point - Eigen::Vector2d(0, reach_rad)); k <= last; ++k) {
      ends_[k] = std::max(ends_[k], x);
    }
  }

  /// Dark lines between lit ones say nothing; those beyond the horns are empty, if `whole`.
  void settle_dark_lines(bool whole) {
    const auto is_lit = [](double end) { return end > -nowhere; };
    auto first = std::ranges::find_if(ends_, is_lit);
    auto last = std::find_if(ends_.rbegin(), ends_.rend(), is_lit).base();
    if (!whole || first == ends_.end()) {
      std::ranges::replace(ends_, -nowhere, nowhere);
      return;
    }
    std::replace(first, last, -nowhere, nowhere);
    const auto margin = static_cast<std::ptrdiff_t>(std::ceil(horn_margin * fine_chart_cells / 2));
    std::fill(first - std::min(margin, first - ends_.begin()), first, *first);
    std::fill(last, last + std::min(margin, ends_.end() - last), *(last - 1));
  }

  bool empty_at(const Eigen::Vector2d& point) const { return point.x() > ends_[line_of(point)]; }

 private:
  int line_of(const Eigen::Vector2d& point) const {
    const double y0 = point.y() / std::max(0.05, 1 - convergence_ * point.x());
    return static_cast<int>(
        std::clamp((y0 / extent_rad_ + 1) * fine_chart_cells / 2, 0.0, fine_chart_cells - 1.0));
  }

  double extent_rad_;
  double convergence_;
  std::vector<double> ends_;
};

bool in_field(const Camera& camera, const Eigen::Vector3d& direction) {
  const std::optional<Eigen::Vector2d> pixel = camera.project(direction);
  return pixel && pixel->minCoeff() > -0.5 && pixel->x() < camera.width - 0.5 &&
         pixel->y() < camera.height - 0.5;
}

Image<float> chart_clearance(const Outline& outline, const LitRegion& region, double convergence) {
  const Camera& camera = outline.predicted.camera;
  const Eigen::Matrix3d camera_from_chart =
      outline.predicted.pose.camera_from_body * outline.chart_from_body.transpose();
  const auto on_chart = [&](const Eigen::Vector2d& pixel) -> Eigen::Vector2d {
    return (camera_from_chart.transpose() * camera.direction(pixel)).hnormalized();
  };
  const double pixel_rad = camera.pixel_angle_rad();

  SunwardLines lines(outline.extent_rad, convergence);
  bool whole = true;
  for (const RimPixel& rim : region.rim) {
    const Eigen::Vector2d point = on_chart(rim.pixel);
    lines.block(point, 0.75 * pixel_rad, point.x());
    const Eigen::Vector3d sunward(point.x() + 0.05 * outline.extent_rad, point.y(), 1);
    if (rim.cut && !in_field(camera, camera_from_chart * sunward)) {
      lines.block(point, cut_margin * outline.extent_rad, SunwardLines::nowhere);
      whole = false;
    }
  }
  lines.settle_dark_lines(whole);
  for (const Eigen::Vector2d& pixel : region.doubtful) {
    const Eigen::Vector2d point = on_chart(pixel);
    lines.block(point, 0.75 * pixel_rad, point.x());
  }

  const double cell_rad = 2 * outline.extent_rad / fine_chart_cells;
  cv::Mat_<std::uint8_t> empty(fine_chart_cells, fine_chart_cells);
  for (int row = 0; row < empty.rows; ++row) {
    for (int column = 0; column < empty.cols; ++column) {
      const Eigen::Vector2d point =
          (Eigen::Array2d(column, row) + 0.5) * cell_rad - outline.extent_rad;
      empty(row, column) = static_cast<std::uint8_t>(
          lines.empty_at(point) && in_field(camera, camera_from_chart * point.homogeneous()));
    }
  }
  cv::Mat in_sky;
  cv::Mat out_of_sky;
  cv::distanceTransform(empty, in_sky, cv::DIST_L2, cv::DIST_MASK_5);
  cv::distanceTransform(empty == 0, out_of_sky, cv::DIST_L2, cv::DIST_MASK_5);
  const cv::Mat fine = (in_sky - out_of_sky) * cell_rad + limb_spread_px * pixel_rad;
  Image<float> clearance(chart_cells, chart_cells);
  cv::Mat_<float> coarse(chart_cells, chart_cells, clearance.pixels().data());
  cv::resize(fine, coarse, coarse.size(), 0, 0, cv::INTER_AREA);
  return clearance;
}

}  // namespace

std::optional<double> Outline::clearance_m(const Eigen::Vector3d& camera_m,
                                           const Eigen::Vector3d& point_m) const {
  const Image<float>& chart = clearance_rad;
  const Eigen::Vector3d seen_m = chart_from_body * (point_m - camera_m);
  const Eigen::Array2d place =
      (seen_m.hnormalized().array() / extent_rad + 1) * (chart.width() / 2.0) - 0.5;
  if (seen_m.z() <= 0 || !(place >= 0 && place < chart.width() - 1).all()) return std::nullopt;
  const Eigen::Array2i cell = place.cast<int>();
  const Eigen::Array2d share = place - cell.cast<double>();
  const auto along = [&](int row) {
    return (1 - share.x()) * chart(cell.x(), row) + share.x() * chart(cell.x() + 1, row);
  };
  return seen_m.z() * ((1 - share.y()) * along(cell.y()) + share.y() * along(cell.y() + 1));
}

Outline outline_of(const Frame& frame, const View& predicted) {
  Outline outline{.predicted = predicted};
  const LitRegion region = find_lit_region(frame);
  if (region.hull.empty()) {
    outline.objection = "it shows no lit body against the sky";
    return outline;
  }
  const auto cut = std::ranges::count_if(region.rim, &RimPixel::cut);
  if (2 * cut > std::ssize(region.rim)) {
    outline.objection = "the body fills it, so it shows too little limb";
    return outline;
  }

  for (const RimPixel& corner : region.hull) {
    const Eigen::Vector3d direction = predicted.camera.direction(corner.pixel).normalized();
    outline.rays.push_back({predicted.pose.camera_from_body.transpose() * direction, corner.cut});
  }
  Eigen::Vector3d z = Eigen::Vector3d::Zero();
  for (const LimbRay& one : outline.rays) {
    for (const LimbRay& other : outline.rays) {
      const double apart_rad = (one.direction - other.direction).norm();
      if (apart_rad <= outline.extent_rad) continue;
      outline.extent_rad = apart_rad;
      z = (one.direction + other.direction).normalized();
    }
  }
  const Eigen::Vector3d y = z.cross(predicted.towards_sun);
  if (y.norm() < 1.2 * outline.extent_rad) {
    outline.objection = "the Sun is too nearly in line with the body to tell limb from terminator";
    return outline;
  }
  outline.chart_from_body << y.normalized().cross(z).transpose(), y.normalized().transpose(),
      z.transpose();
  outline.clearance_rad = chart_clearance(outline, region, z.dot(predicted.towards_sun) / y.norm());
  return outline;
}

}  // namespace landmarks
}  // namespace cometnav
