#include "finder/verification.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <opencv2/imgproc.hpp>
#include <tbb/parallel_invoke.h>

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

double DetailLikeness::needed(double significance) const {
  return std::tanh(significance / std::sqrt(area_px2 / sample_area_px2));
}

DetailLikeness compare_detail(const Image<float>& seen, const Image<float>& predicted) {
  cv::Mat_<float> frame;
  cv::Mat_<float> prediction;
  cv::Mat_<float> energy;
  tbb::parallel_invoke([&] { frame = equalised(seen); },
                       [&] {
                         prediction = equalised(predicted);
                         energy = local_energy(prediction);
                       });
  return {frame.dot(prediction) / std::sqrt(frame.dot(frame) * prediction.dot(prediction)),
          std::pow(cv::sum(energy)[0], 2) / energy.dot(energy)};
}

Verdict verify(const Pass& pass, const FrameLevel& level, const FinderOptions& options) {
  const DetailLikeness likeness = compare_detail(level.detail, pass.prediction.detail);
  const double correlation = likeness.correlation;
  if (!std::isfinite(correlation)) return {0, "there is no detail to compare"};

  const double needed =
      std::max(options.least_frame_correlation, likeness.needed(least_significance));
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
