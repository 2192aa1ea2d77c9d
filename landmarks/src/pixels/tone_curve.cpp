#include "pixels/tone_curve.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "cometnav/internal/statistics.hpp"
#include "cometnav/odcore/srif.hpp"

#include "pixels/opencv_view.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

// Evens out the relief that the mesh lacks, and what is left of the misalignment.
constexpr double tone_blur_px = 1.5;
constexpr int tone_bins = 10;
constexpr int first_tone_bin = 2;  // darker ground is mostly in shadows that the mesh does not cast
constexpr std::size_t least_pixels_a_bin = 30;
constexpr int least_tone_bins = 4;
// The laws of dark surfaces go as cos^k of the incidence, with k from 0.75 to 1.
constexpr double least_evident_gamma = 1.35;
constexpr double most_fitted_gamma = 3;

// Nearly every frame has some sky or shadow.
float black_level(const Image<float>& pixels, const Image<std::uint8_t>& mask) {
  std::vector<float> values;
  for (std::size_t k = 0; k < pixels.pixels().size(); ++k) {
    const bool missing = !mask.empty() && (mask.pixels()[k] & pixel_flag::missing) != 0;
    if (!missing && std::isfinite(pixels.pixels()[k])) values.push_back(pixels.pixels()[k]);
  }
  if (values.empty()) return 0;
  const float darkest = internal::quantile(values, 0.02);
  return darkest < internal::quantile(values, 0.999) / 4 ? darkest : 0;
}

}  // namespace

bool is_linear(const Frame& frame) {
  return frame.detector.bias_dn && frame.format != "PNG" && frame.format != "JPEG";
}

double fit_gamma(const FrameLevel& level, const Image<float>& rendered) {
  const cv::Mat_<float> seen = blurred(as_mat(level.pixels), tone_blur_px);
  const cv::Mat_<float> expected = blurred(as_mat(rendered), tone_blur_px);
  cv::Mat_<std::uint8_t> inside = cv::Mat((as_mat(rendered) > 0) & (as_mat(level.mask) == 0));
  cv::erode(inside, inside, {}, {-1, -1}, 3, cv::BORDER_CONSTANT, 0);
  double brightest = 0;
  cv::minMaxLoc(expected, nullptr, &brightest, nullptr, nullptr, inside);
  if (!(brightest > 0)) return 1;

  std::array<std::vector<float>, tone_bins> bins;
  for (int k = 0; k < static_cast<int>(inside.total()); ++k) {
    if (inside(k) == 0) continue;
    bins[std::min(static_cast<int>(tone_bins * expected(k) / brightest), tone_bins - 1)].push_back(
        seen(k));
  }
  const float black = black_level(level.pixels, level.mask);
  Srif line(2);
  int used = 0;
  for (int bin = first_tone_bin; bin < tone_bins; ++bin) {
    if (bins[bin].size() < least_pixels_a_bin) continue;
    const double brightness = internal::median(bins[bin]) - black;
    if (brightness <= 0) continue;
    line.add(Eigen::RowVector2d(1, std::log(bin + 0.5)),
             Eigen::VectorXd::Constant(1, std::log(brightness)));
    ++used;
  }
  Eigen::Vector2d fitted;
  if (used < least_tone_bins || !line.solve(fitted)) return 1;
  const double gamma = 1 / fitted(1);
  return gamma >= least_evident_gamma ? std::min(gamma, most_fitted_gamma) : 1;
}

Image<float> toned_for_display(Image<float> image, bool is_linear) {
  if (image.empty()) return {};
  cv::Mat_<float> pixels = as_mat(image);
  for (float& value : image.pixels()) value = std::isfinite(value) ? value : 0;
  cv::Mat eroded;  // which has no stars or cosmic rays
  cv::erode(pixels, eroded, cv::Mat::ones(5, 5, CV_8U));
  double white = 0;
  cv::minMaxLoc(eroded, nullptr, &white);
  std::vector<float> values;
  for (std::size_t k = 0; k < image.pixels().size(); k += 7) values.push_back(image.pixels()[k]);
  const float black = internal::quantile(values, 0.02);
  if (!(white > black)) return {};
  for (float& value : image.pixels()) {
    value = std::clamp((value - black) / static_cast<float>(white - black), 0.0F, 2.0F);
    if (is_linear) value = display_tone(value);
  }
  return image;
}

float typical_brightness(const Image<float>& image) {
  const cv::Mat_<float> pixels = as_mat(image);
  return static_cast<float>(pixels.dot(pixels) / cv::sum(pixels)[0]);
}

Eigen::AlignedBox2i lit_bounds(const Image<float>& toned) {
  if (toned.empty()) return {};
  cv::Mat lit = as_mat(toned) > lit_share_of_white;
  cv::erode(lit, lit, cv::Mat::ones(4, 4, CV_8U));
  const cv::Rect box = cv::boundingRect(lit);
  if (box.empty()) return {};
  return {Eigen::Vector2i(box.x, box.y), Eigen::Vector2i(box.br().x, box.br().y)};
}

void undo_gamma(Frame& frame, double gamma) {
  if (gamma == 1) return;
  const float black = black_level(frame.pixels, frame.mask);
  float white = black;
  for (const float value : frame.pixels.pixels())
    white = std::isfinite(value) ? std::max(white, value) : white;
  if (white == black) return;
  for (float& value : frame.pixels.pixels()) {
    const float share = std::max(value - black, 0.0F) / (white - black);
    value = (white - black) * std::pow(share, static_cast<float>(gamma));
  }
}

}  // namespace landmarks
}  // namespace cometnav
