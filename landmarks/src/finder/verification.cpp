#include "finder/verification.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <opencv2/imgproc.hpp>

#include "pixels/opencv_view.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

// Fisher's z, counting one independent sample for each area of this size. The best false poses
// reach about 7, since each is the pick of a large search.
constexpr double least_significance = 10;
constexpr double sample_area_px2 = 9;

constexpr int least_agreeing = 8;

cv::Mat_<float> local_energy(const cv::Mat_<float>& detail) {
  cv::Mat_<float> energy;
  cv::multiply(detail, detail, energy);
  cv::blur(energy, energy, {13, 13});
  return energy;
}

// Divides by the local contrast, short of raising empty sky to the level of terrain.
cv::Mat_<float> equalised(const Image<float>& detail) {
  cv::Mat_<float> result = local_energy(as_mat(detail));
  const auto floor = static_cast<float>(0.03 * result.dot(result) / cv::sum(result)[0]);
  std::ranges::transform(detail.pixels(), std::span(result[0], result.total()), result[0],
                         [floor](float value, float energy) {
                           return value / std::sqrt(std::max(energy, 0.0F) + floor);
                         });
  return result;
}

}  // namespace

Verdict verify(const Pass& pass, const FrameLevel& level, const FinderOptions& options) {
  const cv::Mat_<float> frame = equalised(level.detail);
  const cv::Mat_<float> prediction = equalised(pass.prediction.detail);
  const cv::Mat_<float> energy = local_energy(prediction);
  const double area_px2 = std::pow(cv::sum(energy)[0], 2) / energy.dot(energy);
  const double correlation =
      frame.dot(prediction) / std::sqrt(frame.dot(frame) * prediction.dot(prediction));
  if (!std::isfinite(correlation)) return {0, "there is no detail to compare"};

  const double needed =
      std::max(options.least_frame_correlation,
               std::tanh(least_significance / std::sqrt(area_px2 / sample_area_px2)));
  if (correlation < needed) {
    return {correlation, fmt::format("the best correlation is {:.2f}, and {:.2f} is needed",
                                     correlation, needed)};
  }
  if (!pass.fit.found ||
      pass.fit.inliers <
          std::max<double>(least_agreeing, options.least_inlier_share * pass.tried)) {
    return {correlation,
            fmt::format("only {} of {} landmarks agree on a pose", pass.fit.inliers, pass.tried)};
  }
  return {correlation, {}};
}

}  // namespace landmarks
}  // namespace cometnav
