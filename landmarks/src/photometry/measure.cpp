#include <algorithm>
#include <cmath>

#include <opencv2/imgproc.hpp>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/statistics.hpp"
#include "cometnav/landmarks/scene_photometry.hpp"

#include "pixels/opencv_view.hpp"

namespace cometnav {
namespace {

constexpr int bins_a_cosine = 12;
// Nearer to grazing, the relief that the mesh lacks matters more than the law.
constexpr double least_cosine = 0.17;
constexpr double least_bin_pixels = 30;
constexpr double most_saturated_share = 0.02;
constexpr int sampled_side_px = 512;
constexpr int lit_margin_px = 3;
constexpr int dark_margin_px = 12;

struct BinSums {
  PhotometryBin sum;
  double saturated = 0;
};

cv::Mat_<std::uint8_t> shrunk(const cv::Mat& region, int margin_px) {
  cv::Mat_<std::uint8_t> inner;
  cv::erode(region, inner, cv::Mat::ones(2 * margin_px + 1, 2 * margin_px + 1, CV_8U));
  return inner;
}

// The median of the frame where the prediction is dark: stray light, coma, and any bias left.
double background_dn(const Frame& frame, const cv::Mat_<std::uint8_t>& dark, int stride) {
  std::vector<float> values;
  for (int line = 0; line < dark.rows; ++line) {
    for (int sample = 0; sample < dark.cols; ++sample) {
      if (dark(line, sample) == 0 || frame.mask(sample * stride, line * stride) != 0) continue;
      values.push_back(frame.pixels(sample * stride, line * stride));
    }
  }
  if (values.size() < 100) return 0;
  return internal::median(values);
}

FramePhotometry means_of(const std::vector<BinSums>& bins) {
  FramePhotometry result;
  for (const auto& [sum, saturated] : bins) {
    const double n = sum.pixels;
    if (n < least_bin_pixels || saturated > most_saturated_share * n || sum.radiance <= 0) continue;
    const double radiance = sum.radiance / n;
    result.push_back({sum.cos_incidence / n, sum.cos_emission / n, sum.phase_rad / n, radiance,
                      std::max(0.0, sum.radiance_variance / n - radiance * radiance), n});
  }
  return result;
}

}  // namespace

FramePhotometry measure_photometry(const Terrain& terrain, const Frame& frame, const View& view,
                                   const CameraResponse& camera) {
  require_metadata(frame, {.time = false, .camera = false, .pointing = false, .position = false});
  if (!(frame.exposure_s.value_or(0) > 0)) {
    throw InputError(frame.file,
                     "the frame has no exposure time; give exposure_s in a geometry table");
  }
  // Every stride-th pixel, unaveraged, so that the scatter is that of the camera's own pixels.
  const int stride = std::max(1, std::min(view.camera.width, view.camera.height) / sampled_side_px);
  View sampled = view;
  sampled.camera = view.camera.binned(stride);
  sampled.camera.principal_point_px = view.camera.principal_point_px / stride;
  const Shader angles = [&view](const SurfacePoint& point, std::span<float> values) {
    values[0] = static_cast<float>(point.cos_incidence);
    values[1] = static_cast<float>(point.cos_emission);
    values[2] =
        static_cast<float>(std::acos(std::min(1.0, point.towards_camera.dot(view.towards_sun))));
  };
  const auto layers = render_layers(terrain, sampled, 3, angles, {.edge_samples = 1});
  const cv::Mat_<std::uint8_t> lit = shrunk(as_mat(layers[0]) > 0, lit_margin_px);
  const double background =
      background_dn(frame, shrunk(as_mat(layers[0]) == 0, dark_margin_px), stride);
  const double sun_au = frame.geometry.sun_position_m->norm() / astronomical_unit_m;
  const double radiance_a_dn = sun_au * sun_au / (camera.constant * *frame.exposure_s);

  std::vector<BinSums> bins(bins_a_cosine * bins_a_cosine);
  const auto index = [](double cosine) {
    return std::min(static_cast<int>(cosine * bins_a_cosine), bins_a_cosine - 1);
  };
  for (int line = 0; line < lit.rows; ++line) {
    for (int sample = 0; sample < lit.cols; ++sample) {
      const double cos_incidence = layers[0](sample, line);
      const double cos_emission = layers[1](sample, line);
      const std::uint8_t flags = frame.mask(sample * stride, line * stride);
      if (lit(line, sample) == 0 || std::min(cos_incidence, cos_emission) < least_cosine ||
          (flags & pixel_flag::missing) != 0) {
        continue;
      }
      const double radiance =
          (frame.pixels(sample * stride, line * stride) - background) * radiance_a_dn;
      auto& [sum, saturated] = bins[index(cos_incidence) * bins_a_cosine + index(cos_emission)];
      sum.cos_incidence += cos_incidence;
      sum.cos_emission += cos_emission;
      sum.phase_rad += layers[2](sample, line);
      sum.radiance += radiance;
      sum.radiance_variance += radiance * radiance;
      sum.pixels += 1;
      saturated += (flags & pixel_flag::saturated) != 0 ? 1 : 0;
    }
  }
  return means_of(bins);
}

}  // namespace cometnav
