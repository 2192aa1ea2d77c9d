#include "limbs/lit_region.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include <opencv2/imgproc.hpp>

#include "cometnav/internal/statistics.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

using Contour = std::vector<cv::Point>;

constexpr double lit_share_of_peak = 0.03;
constexpr double lit_sigmas = 4;
constexpr double least_peak_sigmas = 15;
constexpr double least_body_px2 = 200;
// A patch of less than this share of the largest may be a star.
constexpr double least_patch_share = 0.02;
constexpr int cut_reach_px = 2;

// The value above which a pixel is lit. The sky is judged by the darkest tenth of the frame, which
// is the lower tail of its noise; the peak by an eroded copy, which has no stars.
std::optional<double> lit_threshold(const cv::Mat_<float>& pixels, const cv::Mat& missing) {
  std::vector<float> values;
  for (int line = 0; line < pixels.rows; line += 2) {
    for (int sample = 0; sample < pixels.cols; sample += 2) {
      if (missing.at<std::uint8_t>(line, sample) == 0) values.push_back(pixels(line, sample));
    }
  }
  if (values.empty()) return std::nullopt;
  const double tenth = internal::quantile(values, 0.1);
  const double sigma = (tenth - internal::quantile(values, 0.02)) / 0.77;
  const double sky = tenth + 1.28 * sigma;

  cv::Mat eroded;
  cv::erode(pixels, eroded, cv::Mat::ones(5, 5, CV_8U));
  double peak = 0;
  cv::minMaxLoc(eroded, nullptr, &peak);
  if (peak - sky <= least_peak_sigmas * sigma) return std::nullopt;
  return sky + std::max(lit_share_of_peak * (peak - sky), lit_sigmas * sigma);
}

std::vector<Contour> contours_of(const cv::Mat& mask, int mode) {
  std::vector<Contour> contours;
  cv::findContours(mask, contours, mode, cv::CHAIN_APPROX_NONE);
  return contours;
}

cv::Rect widened(const cv::Rect& box, double share) {
  const int by = static_cast<int>(share * std::max(box.width, box.height));
  return {box.x - by, box.y - by, box.width + 2 * by, box.height + 2 * by};
}

}  // namespace

LitRegion find_lit_region(const Frame& frame) {
  if (frame.pixels.empty()) return {};
  cv::Mat_<float> pixels(frame.pixels.height(), frame.pixels.width());
  cv::Mat_<std::uint8_t> missing(pixels.size(), 0);
  for (int line = 0; line < pixels.rows; ++line) {
    for (int sample = 0; sample < pixels.cols; ++sample) {
      const float value = frame.pixels(sample, line);
      const bool lost = !std::isfinite(value) ||
                        (!frame.mask.empty() && (frame.mask(sample, line) & pixel_flag::missing));
      pixels(line, sample) = lost ? 0 : value;
      missing(line, sample) = lost ? 1 : 0;
    }
  }
  const std::optional<double> threshold = lit_threshold(pixels, missing);
  if (!threshold) return {};

  const std::vector<Contour> patches =
      contours_of((pixels > *threshold) & (missing == 0), cv::RETR_EXTERNAL);
  const auto area_px2 = [](const Contour& patch) { return cv::contourArea(patch); };
  const auto largest = std::ranges::max_element(patches, {}, area_px2);
  if (largest == patches.end() || area_px2(*largest) < least_body_px2) return {};
  const double least_px2 = least_patch_share * area_px2(*largest);
  const cv::Rect reach = widened(cv::boundingRect(*largest), 1);

  Contour rim;
  Contour specks;
  for (const Contour& patch : patches) {
    Contour& kind = area_px2(patch) >= least_px2 && reach.contains(patch.front()) ? rim : specks;
    kind.insert(kind.end(), patch.begin(), patch.end());
  }
  Contour hull;
  cv::convexHull(rim, hull);

  cv::Mat_<std::uint8_t> cut;
  cv::dilate(missing, cut, cv::Mat(), {-1, -1}, cut_reach_px, cv::BORDER_CONSTANT, 1);
  LitRegion region;
  for (const cv::Point& at : rim) region.rim.push_back({{at.x, at.y}, cut(at) != 0});
  for (const cv::Point& at : hull) region.hull.push_back({{at.x, at.y}, cut(at) != 0});
  for (const Contour& gap : contours_of(missing, cv::RETR_LIST)) {
    specks.insert(specks.end(), gap.begin(), gap.end());
  }
  const cv::Rect near = widened(cv::boundingRect(hull), 0.15);
  for (const cv::Point& at : specks) {
    if (near.contains(at)) region.doubtful.emplace_back(at.x, at.y);
  }
  return region;
}

}  // namespace landmarks
}  // namespace cometnav
