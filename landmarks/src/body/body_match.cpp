#include "cometnav/landmarks/body_match.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include <fmt/format.h>
#include <opencv2/imgproc.hpp>

#include "cometnav/internal/statistics.hpp"

#include "body/body_fit.hpp"
#include "pixels/opencv_view.hpp"

namespace cometnav {
namespace {

constexpr double smallest_radius_px = 4;
constexpr double window_margin_px = 8;
constexpr int most_renderings = 25;
constexpr double settled_px = 0.02;
constexpr double settled_radii = 2e-4;
constexpr double least_share_in_view = 0.1;
constexpr double least_body_correlation = 0.75;
constexpr double most_range_factor = 1.3;
// The optics' blur, to start from and at most.
constexpr double usual_blur_px = 0.6;
constexpr double widest_blur_px = 4;
// The local gain takes up part of each block's pull; and a law's error at the limb is in them all.
constexpr double sandwich_factor = 2;
constexpr double least_centre_sigma_px = 0.08;

class BodyMatcher {
 public:
  BodyMatcher(const Terrain& terrain, const View& predicted, const Frame& frame,
              const Reflectance& reflectance)
      : terrain_(terrain),
        predicted_(predicted),
        frame_(frame),
        reflectance_(reflectance),
        range_m_(predicted.pose.position_m.norm()) {}

  double radius_px() const {
    return (terrain_.centre_m().norm() + terrain_.radius_m()) /
           (range_m_ * predicted_.camera.pixel_angle_rad());
  }

  BodyMatch match(const Eigen::Vector2d& light_px) {
    centre_px_ = light_px;
    if (!place_coarsely()) return {.reason = "no lit part of the body is predicted in the frame"};
    // Smoothing widens the reach of a step, so it starts wide and is halved as the steps shrink.
    double smoothing_px = std::max(finest_smoothing_px, radius_px() / 25);
    for (int rendering = 0; rendering < most_renderings; ++rendering) {
      const cv::Rect area = area_around(1.1);
      if (area.empty()) break;
      const BodyWindow window = window_of(area, smoothing_px);
      const auto step =
          fit_body_step(window, model_in(area, smoothing_px), centre_px_ - corner_of(area));
      if (!step) break;
      centre_px_ += step->shift_px;
      range_m_ /= 1 + std::clamp(step->growth, -0.05, 0.05);
      const double range_factor = range_m_ / predicted_.pose.position_m.norm();
      if (!(std::max(range_factor, 1 / range_factor) < most_range_factor)) break;

      const double moved_px = step->shift_px.norm() + std::abs(step->growth) * radius_px() / 2;
      if (smoothing_px > finest_smoothing_px) {
        if (moved_px < smoothing_px / 2)
          smoothing_px = std::max(finest_smoothing_px, smoothing_px / 2);
        continue;
      }
      blur_px2_ = std::clamp(blur_px2_ + step->blur_px2, 0.0, widest_blur_px * widest_blur_px);
      // The rendering changes in small jumps, so the steps may circle and not end.
      const double patience = rendering < most_renderings / 2 ? 1 : 5;
      if (moved_px < patience * std::max(settled_px, settled_radii * radius_px()))
        return judged(*step);
    }
    return {.reason = "the shape does not settle on the frame: check the rotation and the range"};
  }

 private:
  static constexpr double finest_smoothing_px = 0.6;

  static Eigen::Vector2d corner_of(const cv::Rect& area) { return {area.x, area.y}; }

  cv::Rect around(double radii) const {
    const int half = static_cast<int>(
        std::min(radii * radius_px() + window_margin_px, 2.0 * largest_frame_side_px));
    const Eigen::Vector2i middle = centre_px_.cwiseMax(-1e6).cwiseMin(1e6).cast<int>();
    return {middle.x() - half, middle.y() - half, 2 * half + 1, 2 * half + 1};
  }

  cv::Rect area_around(double radii) const {
    return around(radii) & cv::Rect(0, 0, frame_.pixels.width(), frame_.pixels.height());
  }

  // The camera moves, and keeps its attitude, so that the origin lies at `centre_px_`.
  Pixels rendered(const cv::Rect& area, const RenderOptions& options) const {
    View view = predicted_;
    view.pose.position_m = -range_m_ * view.pose.camera_from_body.transpose() *
                           view.camera.direction(centre_px_).normalized();
    view.camera = view.camera.windowed(area.x, area.y, area.width, area.height);
    return as_mat(render(terrain_, view, reflectance_, options)).clone();
  }

  Pixels model_in(const cv::Rect& area, double smoothing_px) const {
    const RenderOptions options = smoothing_px > 2   ? RenderOptions{1}
                                  : radius_px() < 40 ? RenderOptions{6, 0}
                                                     : RenderOptions{};
    return blurred(rendered(area, options), std::sqrt(blur_px2_ + smoothing_px * smoothing_px));
  }

  // The sky's level is that of the window's darker part. Saturated pixels still show the outline.
  BodyWindow window_of(const cv::Rect& area, double smoothing_px) const {
    Pixels pixels = as_mat(frame_.pixels)(area).clone();
    const cv::Mat missing = (as_mat(frame_.mask)(area) & pixel_flag::missing) != 0;
    std::vector<float> values;
    for (int k = 0; k < area.area(); ++k) {
      if (missing.at<std::uint8_t>(k) == 0) values.push_back(pixels.at<float>(k));
    }
    if (!values.empty()) pixels -= internal::quantile(values, 0.1);
    Pixels usable = Pixels::ones(area.size(), CV_32F);
    usable.setTo(0, missing);
    const int reach_px = static_cast<int>(std::ceil(2 * smoothing_px));
    cv::erode(usable, usable, cv::Mat(), {-1, -1}, reach_px, cv::BORDER_CONSTANT, 0);
    return {blurred(pixels, smoothing_px), usable, radius_px()};
  }

  // The whole-pixel shift at which the frame is most like the part of the body that it would hold.
  bool place_coarsely() {
    const cv::Rect body = around(1);
    const cv::Rect wide = around(2.2);
    const cv::Rect seen = area_around(2.2);
    if (seen.empty()) return false;
    const Pixels model = rendered(body, {2});
    if (cv::countNonZero(model) == 0) return false;
    const auto correlated = [&](const Pixels& part, const Pixels& pattern) {
      Pixels padded = Pixels::zeros(wide.size(), CV_32F);
      part.copyTo(padded(seen - wide.tl()));
      Pixels sums;
      cv::matchTemplate(padded, pattern, sums, cv::TM_CCORR);
      return sums;
    };
    const BodyWindow window = window_of(seen, 1);
    Pixels norms;
    cv::sqrt(cv::max(correlated(window.usable, model.mul(model)),
                     least_share_in_view * model.dot(model)),
             norms);
    const Pixels scores = correlated(window.frame.mul(window.usable), model) / norms;
    cv::Point best;
    cv::minMaxLoc(scores, nullptr, nullptr, nullptr, &best);
    centre_px_ += Eigen::Vector2d(best.x, best.y) + corner_of(wide) - corner_of(body);
    return true;
  }

  BodyMatch judged(const BodyStep& last) const {
    BodyMatch match{.matched = last.correlation >= least_body_correlation,
                    .pixel = centre_px_,
                    .covariance_px2 = sandwich_factor * sandwich_factor * last.covariance_px2,
                    .range_m = range_m_,
                    .correlation = last.correlation};
    match.covariance_px2.diagonal().array() += least_centre_sigma_px * least_centre_sigma_px;
    if (!match.matched)
      match.reason =
          fmt::format("the shape correlates with the frame only to {:.2f}: check the rotation",
                      last.correlation);
    return match;
  }

  const Terrain& terrain_;
  const View& predicted_;
  const Frame& frame_;
  const Reflectance& reflectance_;
  Eigen::Vector2d centre_px_ = Eigen::Vector2d::Zero();
  double range_m_;
  double blur_px2_ = usual_blur_px * usual_blur_px;
};

}  // namespace

BodyMatch match_body(const Terrain& terrain, const View& predicted, const Frame& frame,
                     const Eigen::Vector2d& light_px, const Reflectance& reflectance) {
  BodyMatcher matcher(terrain, predicted, frame, reflectance);
  if (!(matcher.radius_px() >= smallest_radius_px))
    return {.reason = "the body is too small to match"};
  if (matcher.radius_px() > 2 * std::max(frame.pixels.width(), frame.pixels.height()))
    return {.reason = "the body is far larger than the frame: measure landmarks"};
  return matcher.match(light_px);
}

}  // namespace cometnav
