#include <algorithm>
#include <cmath>

#include "cometnav/astro/error.hpp"
#include "cometnav/landmarks/simulation.hpp"

#include "pixels/opencv_view.hpp"
#include "pixels/tone_curve.hpp"

namespace cometnav {
namespace {

// Detail that the shape lacks hides the peak of a phase correlation, so it is tried at each of
// these sizes.
constexpr int shift_search_sides_px[] = {64, 128, 256, 1024};
constexpr double least_dark_share = 0.02;
constexpr double dark_level_share = 0.02;

double correlation_of_pixels(const Pixels& real, const Pixels& simulated, const cv::Mat& is_used) {
  cv::Scalar real_mean, real_spread, mean, spread;
  cv::meanStdDev(real, real_mean, real_spread, is_used);
  cv::meanStdDev(simulated, mean, spread, is_used);
  if (!(real_spread[0] > 0 && spread[0] > 0)) return 0;
  const Pixels centred = real - real_mean;
  return cv::mean(centred.mul(simulated - mean), is_used)[0] / (real_spread[0] * spread[0]);
}

Eigen::Vector2d shift_at_side_px(const Pixels& from, const Pixels& to, int side_px) {
  const double zoom = std::min(1.0, side_px / static_cast<double>(std::max(from.cols, from.rows)));
  const cv::Size size(static_cast<int>(zoom * from.cols), static_cast<int>(zoom * from.rows));
  if (std::min(size.width, size.height) < 8) return Eigen::Vector2d::Zero();
  const auto shrunk = [&size](const Pixels& image) {
    Pixels small;
    cv::resize(image, small, size, 0, 0, cv::INTER_AREA);
    return Pixels(small - cv::mean(small));
  };
  Pixels window;
  cv::createHanningWindow(window, size, CV_32F);
  const cv::Point2d shift = cv::phaseCorrelate(shrunk(from), shrunk(to), window);
  return {shift.x * from.cols / size.width, shift.y * from.rows / size.height};
}

// Stray light lifts a real sky above the bias, so the sky is measured where there is enough of it.
std::optional<double> ratio_of_light(const Frame& real, const Frame& simulated,
                                     const Pixels& aligned, const cv::Mat& is_used) {
  const double bias_dn = simulated.detector.bias_dn.value_or(0);
  const double peak_dn = std::ranges::max(simulated.pixels.pixels());
  const cv::Mat is_dark = (aligned < bias_dn + dark_level_share * (peak_dn - bias_dn)) & is_used;
  const bool has_sky =
      cv::countNonZero(is_dark) > least_dark_share * static_cast<double>(aligned.total());
  const auto light_dn = [&](const Pixels& image, double stated_sky_dn) {
    return cv::mean(image, is_used)[0] - (has_sky ? cv::mean(image, is_dark)[0] : stated_sky_dn);
  };
  const double ratio =
      light_dn(as_mat(real.pixels), real.detector.bias_dn.value_or(0)) / light_dn(aligned, bias_dn);
  return ratio > 0 && std::isfinite(ratio) ? std::optional(ratio) : std::nullopt;
}

}  // namespace

FrameComparison compare_frames(const Frame& real, const Frame& simulated) {
  if (real.width() != simulated.width() || real.height() != simulated.height())
    throw InputError(real.file, "the simulated frame has another size");
  const Pixels seen = as_mat(real.pixels);
  const Pixels drawn = as_mat(simulated.pixels);
  const cv::Mat is_used = (cv::Mat(as_mat(real.mask)) & pixel_flag::missing) == 0;
  FrameComparison comparison{correlation_of_pixels(seen, drawn, is_used)};
  comparison.aligned_correlation = comparison.correlation;
  if (comparison.correlation == 0) return comparison;

  Pixels aligned = drawn;
  for (const int side_px : shift_search_sides_px) {
    const Eigen::Vector2d shift_px = shift_at_side_px(drawn, seen, side_px);
    Pixels moved;
    cv::warpAffine(drawn, moved, cv::Matx23d(1, 0, shift_px.x(), 0, 1, shift_px.y()), drawn.size(),
                   cv::INTER_LINEAR, cv::BORDER_REPLICATE);
    const double correlation = correlation_of_pixels(seen, moved, is_used);
    if (!(correlation > comparison.aligned_correlation)) continue;
    comparison.aligned_correlation = correlation;
    comparison.shift_px = shift_px;
    aligned = moved;
  }
  if (is_linear(real) && real.exposure_s)
    comparison.brightness_ratio = ratio_of_light(real, simulated, aligned, is_used);
  return comparison;
}

}  // namespace cometnav
