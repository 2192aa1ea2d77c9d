#include "finder/prediction.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include <Eigen/LU>

#include "cometnav/internal/statistics.hpp"

#include "pixels/opencv_view.hpp"
#include "render/ranges.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr double contrast_blur_px = 2;
// Flat ground counts no more than ground with this share of the median variance.
constexpr float least_variance_share = 0.3F;

// Clips as many pixels as are saturated in the frame, which needs no knowledge of the gain.
// Masking them instead would lose the outline of the saturated areas.
void saturate(Image<float>& image, double saturated_pixels) {
  std::vector<float> lit;
  std::ranges::copy_if(image.pixels(), std::back_inserter(lit), [](float v) { return v > 0; });
  const auto count = static_cast<std::ptrdiff_t>(
      std::min(saturated_pixels, 0.95 * static_cast<double>(lit.size())));
  if (count == 0) return;
  std::ranges::nth_element(lit, lit.begin() + count, std::greater{});
  cv::Mat_<float> pixels = as_mat(image);
  cv::min(pixels, lit[count], pixels);
}

// The c for which R (1 + c cos e) best fits the frame. A law that is too bright or too dark
// towards the limb would otherwise move every match that includes a limb or a steep slope.
double limb_darkening(const FrameLevel& level, const Image<float>& plain,
                      const Image<float>& by_emission) {
  const Image<float> a = level.band_pass(plain);
  const Image<float> b = level.band_pass(by_emission);
  const auto dot = [](const Image<float>& x, const Image<float>& y) {
    return as_mat(x).dot(as_mat(y));
  };
  const double across = dot(a, b);
  const Eigen::Vector2d gains =
      Eigen::Matrix2d{{dot(a, a), across}, {across, dot(b, b)}}.inverse() *
      Eigen::Vector2d(dot(a, level.detail), dot(b, level.detail));
  return gains.allFinite() && gains(0) > 0 ? std::clamp(gains(1) / gains(0), -0.5, 2.0) : 0;
}

}  // namespace

Rendering render_view(const Terrain& terrain, const View& view, const Reflectance& reflectance,
                      bool aligned) {
  const DiscFunction disc(reflectance, view.phase_rad());
  const Shader shader = [&disc](const SurfacePoint& point, std::span<float> values) {
    const double value = disc(point.cos_incidence, point.cos_emission);
    values[0] = static_cast<float>(value);
    values[1] = static_cast<float>(value * point.cos_emission);
  };
  Image<float> ranges_m;
  std::vector<Image<float>> layers =
      render_layers(terrain, view, 2, shader, {.edge_samples = aligned ? 4 : 2}, &ranges_m);
  return {view, std::move(layers[0]), std::move(layers[1]), std::move(ranges_m)};
}

Prediction predict(const Rendering& rendering, const FrameLevel& level, bool aligned) {
  Image<float> image = rendering.reflectance;
  const int lit_pixels = cv::countNonZero(as_mat(image));

  const bool overexposed = level.saturated_pixels > 0.01 * lit_pixels;
  if (overexposed) {
    saturate(image, level.saturated_pixels);
  } else if (aligned) {
    cv::scaleAdd(as_mat(rendering.by_emission), limb_darkening(level, image, rendering.by_emission),
                 as_mat(image), as_mat(image));
  }
  Image<float> detail = level.band_pass(image);
  return {std::move(image), std::move(detail), lit_pixels};
}

Image<float> contrast_weights(const FrameLevel& level, const Prediction& prediction) {
  const Pixels seen = as_mat(level.detail);
  const Pixels expected = as_mat(prediction.detail);
  const Pixels squares =
      seen.mul(seen) + expected.mul(expected, seen.dot(seen) / expected.dot(expected));
  Pixels usable;
  cv::Mat(as_mat(level.mask) == 0).convertTo(usable, CV_32F, 1.0 / 255);
  const cv::Mat_<float> variance =
      Pixels(blurred(squares, contrast_blur_px) / (blurred(usable, contrast_blur_px) + 1e-3));
  std::vector<float> on_terrain{0};
  for (int k = 0; k < static_cast<int>(variance.total()); ++k) {
    if (prediction.image.pixels()[k] > 0 && level.mask.pixels()[k] == 0 && variance(k) > 0)
      on_terrain.push_back(variance(k));
  }
  const float least = least_variance_share * internal::median(on_terrain);
  Image<float> weights(seen.cols, seen.rows, 1);
  if (least > 0) cv::divide(least, variance + least, as_mat(weights));
  return weights;
}

}  // namespace landmarks
}  // namespace cometnav
