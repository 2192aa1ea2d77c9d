#include "features/sift.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <span>

#include <opencv2/imgproc.hpp>

extern "C" {
#include <vl/sift.h>
}

#include "pixels/opencv_view.hpp"
#include "pixels/tone_curve.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr int sift_levels = 3;
constexpr int least_sift_side_px = 24;
// Of a difference of Gaussians, where the brightest ground is one.
constexpr double least_feature_contrast = 0.003;
constexpr double feature_edge_ratio = 10;

constexpr int lit_box_margin_px = 8;
// The lit part of the image is resampled to about this many pixels.
constexpr double sift_working_pixels = 400'000;
constexpr std::size_t most_keypoints_an_octave = 1200;

std::vector<VlSiftKeypoint> strongest_keypoints(VlSiftFilt& sift) {
  vl_sift_detect(&sift);
  std::vector<VlSiftKeypoint> keypoints(sift.keys, sift.keys + sift.nkeys);
  std::ranges::stable_sort(keypoints, std::greater{}, [&sift](const VlSiftKeypoint& key) {
    return std::abs(sift.dog[key.ix + sift.octave_width *
                                          (key.iy + sift.octave_height * (key.is - sift.s_min))]);
  });
  keypoints.resize(std::min(keypoints.size(), most_keypoints_an_octave));
  return keypoints;
}

void describe(VlSiftFilt& sift, const VlSiftKeypoint& keypoint, std::vector<Feature>& features) {
  std::array<double, 4> angles_rad{};
  const int count = vl_sift_calc_keypoint_orientations(&sift, angles_rad.data(), &keypoint);
  const auto place = static_cast<std::uint32_t>(features.size());
  for (const double angle_rad : std::span(angles_rad).first(std::min(count, 2))) {
    std::array<float, 128> bins{};
    vl_sift_calc_keypoint_descriptor(&sift, bins.data(), &keypoint, angle_rad);
    const float sum = std::reduce(bins.begin(), bins.end());
    if (!(sum > 0)) continue;
    Feature& feature = features.emplace_back(
        Feature{{keypoint.x, keypoint.y}, keypoint.sigma, static_cast<float>(angle_rad), place});
    std::ranges::transform(bins, feature.descriptor.begin(), [sum](float bin) {
      return static_cast<std::uint8_t>(std::min(255.0F, 512 * std::sqrt(bin / sum) + 0.5F));
    });
  }
}

}  // namespace

std::vector<Feature> detect_features(const Image<float>& image, const FeatureSettings& settings) {
  const Image<float> toned = toned_for_display(image, settings.is_linear);
  const Eigen::AlignedBox2i lit = lit_bounds(toned);
  if (lit.isEmpty()) return {};
  const cv::Mat_<float> pixels = as_mat(toned);
  const cv::Point margin(lit_box_margin_px, lit_box_margin_px);
  const cv::Rect box = cv::Rect(cv::Point(lit.min().x(), lit.min().y()) - margin,
                                cv::Point(lit.max().x(), lit.max().y()) + margin) &
                       cv::Rect({}, pixels.size());
  const double zoom =
      std::min(settings.most_zoom, std::sqrt(sift_working_pixels / std::max(box.area(), 1)));
  const cv::Size size(static_cast<int>(zoom * box.width), static_cast<int>(zoom * box.height));
  if (std::min(size.width, size.height) < least_sift_side_px) return {};
  cv::Mat_<float> working;
  cv::resize(pixels(box), working, size, 0, 0, zoom > 1 ? cv::INTER_CUBIC : cv::INTER_AREA);

  const std::unique_ptr<VlSiftFilt, void (*)(VlSiftFilt*)> sift(
      vl_sift_new(size.width, size.height, -1, sift_levels, 0), vl_sift_delete);
  vl_sift_set_peak_thresh(sift.get(), least_feature_contrast);
  vl_sift_set_edge_thresh(sift.get(), feature_edge_ratio);
  std::vector<Feature> features;
  for (int status = vl_sift_process_first_octave(sift.get(), working[0]); status == VL_ERR_OK;
       status = vl_sift_process_next_octave(sift.get())) {
    for (const VlSiftKeypoint& keypoint : strongest_keypoints(*sift))
      describe(*sift, keypoint, features);
  }

  const Eigen::Array2f step = Eigen::Array2i(box.width, box.height).cast<float>() /
                              Eigen::Array2i(size.width, size.height).cast<float>();
  for (Feature& feature : features) {
    feature.pixel =
        (feature.pixel.array() + 0.5F) * step - 0.5F + Eigen::Array2i(box.x, box.y).cast<float>();
    feature.scale_px *= step.mean();
  }
  return features;
}

}  // namespace landmarks
}  // namespace cometnav
