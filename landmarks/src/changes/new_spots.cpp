#include <algorithm>
#include <cmath>

#include <opencv2/imgproc.hpp>

#include "cometnav/landmarks/changes.hpp"

#include "changes/carry_over.hpp"
#include "pixels/opencv_view.hpp"

namespace cometnav {
namespace {

constexpr double spot_scale_px = 0.8;
constexpr double scatter_scale_px = 10;
constexpr double least_neighbour_share = 0.12;
constexpr double surroundings_px = 3;
constexpr int spot_separation_px = 3;
// A Gaussian's sigma over the mean of its absolute deviations.
constexpr double sigma_per_mean_size = 1.2533;

// Measured twice, so that a spot does not raise its own threshold.
Pixels local_scatter(const Pixels& difference, const Pixels& known) {
  const Pixels weight = blurred(known, scatter_scale_px) + 1e-6;
  const auto spread = [&](const Pixels& sizes) -> Pixels {
    return sigma_per_mean_size * blurred(sizes.mul(known), scatter_scale_px) / weight;
  };
  const Pixels sizes = cv::abs(difference);
  Pixels clipped;
  cv::min(sizes, Pixels(3 * spread(sizes)), clipped);
  return spread(clipped) + 1e-20;
}

// Light has come through the optics, and spreads along both axes. A cosmic ray's charge does not.
bool is_spread(const Pixels& difference, int sample, int line) {
  cv::Point peak;
  double height = 0;
  cv::minMaxLoc(difference({sample - 1, line - 1, 3, 3}), nullptr, &height, nullptr, &peak);
  peak += cv::Point(sample - 1, line - 1);
  const auto beside = [&](const cv::Point& step) {
    return (difference.at<float>(peak + step) + difference.at<float>(peak - step)) / 2;
  };
  return std::min(beside({1, 0}), beside({0, 1})) > least_neighbour_share * height;
}

}  // namespace

ChangeSummary find_new_spots(const Terrain& terrain, const Frame& before, const View& before_view,
                             const Frame& after, const View& after_view,
                             const ChangeOptions& options) {
  CarriedFrame carried =
      carry_over(terrain, before, before_view, after, after_view, options.reflectance);
  Pixels known = Pixels::ones(after.pixels.height(), after.pixels.width(), CV_32F);
  known.setTo(0, as_mat(carried.unknown));
  const Pixels cover = blurred(known, spot_scale_px) + 1e-6;
  const Pixels seen = blurred(known.mul(as_mat(after.pixels)), spot_scale_px) / cover;
  const Pixels expected = blurred(as_mat(carried.pixels), spot_scale_px) / cover;

  // Against the brightest of the pixels around, so that what has only moved by one is not new.
  Pixels brightest;
  cv::dilate(expected, brightest, cv::Mat());
  Pixels inner;
  cv::erode(known, inner, cv::Mat());
  // A boulder that already stood out may do so twice as much under another Sun.
  const Pixels around =
      blurred(as_mat(carried.pixels), surroundings_px) / (blurred(known, surroundings_px) + 1e-6);
  const Pixels prominence = cv::max(brightest - around, 0);
  const Pixels excess = Pixels(seen - brightest - prominence).mul(inner);
  const Pixels sigmas = excess / local_scatter(seen - expected, known);
  Pixels peaks;
  cv::dilate(excess, peaks, cv::Mat(), {-1, -1}, spot_separation_px);

  const Pixels difference = Pixels(as_mat(after.pixels) - as_mat(carried.pixels)).mul(known);
  ChangeSummary summary{.pixels_compared = cv::countNonZero(inner)};
  for (int line = 2; line + 2 < known.rows; ++line) {
    for (int sample = 2; sample + 2 < known.cols; ++sample) {
      if (sigmas.at<float>(line, sample) < options.least_sigmas ||
          excess.at<float>(line, sample) < peaks.at<float>(line, sample))
        continue;
      if (!is_spread(difference, sample, line)) continue;
      const Eigen::Vector2d pixel(sample, line);
      const Pose& pose = after_view.pose;
      const Eigen::Vector3d ray =
          (pose.camera_from_body.transpose() * after_view.camera.direction(pixel)).normalized();
      if (const RayHit hit = terrain.rays().first_hit(pose.position_m, ray))
        summary.spots.push_back({pixel, pose.position_m + hit.distance_m * ray,
                                 excess.at<float>(line, sample), sigmas.at<float>(line, sample)});
    }
  }
  std::stable_sort(summary.spots.begin(), summary.spots.end(),
                   [](const NewSpot& a, const NewSpot& b) { return a.sigmas > b.sigmas; });
  as_mat(carried.pixels).setTo(NAN, as_mat(carried.unknown));
  summary.expected = std::move(carried.pixels);
  return summary;
}

}  // namespace cometnav
