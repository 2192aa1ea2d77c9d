#include <cmath>

#include "cometnav/astro/error.hpp"
#include "cometnav/landmarks/simulation.hpp"

#include "pixels/opencv_view.hpp"
#include "pixels/tone_curve.hpp"

namespace cometnav {
namespace {

// Smooths the peak of the phase correlation, which noise would otherwise split.
constexpr double shift_blur_px = 1.5;

struct PixelRegression {
  double correlation = 0;
  double slope = 0;
};

PixelRegression regress_pixels(const Pixels& real, const Pixels& simulated,
                               const cv::Mat& is_used) {
  cv::Scalar real_mean, real_spread, mean, spread;
  cv::meanStdDev(real, real_mean, real_spread, is_used);
  cv::meanStdDev(simulated, mean, spread, is_used);
  if (!(real_spread[0] > 0 && spread[0] > 0)) return {};
  const Pixels centred = real - real_mean;
  const double covariance = cv::mean(centred.mul(simulated - mean), is_used)[0];
  return {covariance / (real_spread[0] * spread[0]), covariance / (spread[0] * spread[0])};
}

}  // namespace

FrameComparison compare_frames(const Frame& real, const Frame& simulated) {
  if (real.width() != simulated.width() || real.height() != simulated.height())
    throw InputError(real.file, "the simulated frame has another size");
  const Pixels seen = as_mat(real.pixels);
  const Pixels drawn = as_mat(simulated.pixels);
  const cv::Mat is_used = (cv::Mat(as_mat(real.mask)) & pixel_flag::missing) == 0;
  FrameComparison comparison{regress_pixels(seen, drawn, is_used).correlation};

  Pixels aligned = drawn;
  if (comparison.correlation != 0 && std::min(real.width(), real.height()) > 1) {
    Pixels window;
    cv::createHanningWindow(window, seen.size(), CV_32F);
    const auto prepared = [](const Pixels& image) {
      return blurred(image - cv::mean(image), shift_blur_px);
    };
    const cv::Point2d shift = cv::phaseCorrelate(prepared(drawn), prepared(seen), window);
    Pixels moved;
    cv::warpAffine(drawn, moved, cv::Matx23d(1, 0, shift.x, 0, 1, shift.y), drawn.size(),
                   cv::INTER_LINEAR, cv::BORDER_REPLICATE);
    if (regress_pixels(seen, moved, is_used).correlation > comparison.correlation) {
      comparison.shift_px = {shift.x, shift.y};
      aligned = moved;
    }
  }
  const PixelRegression fit = regress_pixels(seen, aligned, is_used);
  comparison.aligned_correlation = fit.correlation;
  if (is_linear(real) && real.exposure_s && fit.slope > 0) comparison.brightness_ratio = fit.slope;
  return comparison;
}

}  // namespace cometnav
