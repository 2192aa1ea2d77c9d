#include "finder/prediction.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include <Eigen/LU>

#include "finder/opencv_view.hpp"

namespace cometnav {
namespace {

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

Prediction predict(const Terrain& terrain, const View& view, const Reflectance& reflectance,
                   const FrameLevel& level, bool aligned) {
  const DiscFunction disc(reflectance, view.phase_rad());
  const Shader shader = [&disc](const SurfacePoint& point, std::span<float> values) {
    const double value = disc(point.cos_incidence, point.cos_emission);
    values[0] = static_cast<float>(value);
    values[1] = static_cast<float>(value * point.cos_emission);
  };
  std::vector<Image<float>> layers =
      render_layers(terrain, view, 2, shader, {.edge_samples = aligned ? 4 : 2});
  Image<float>& image = layers[0];
  const int lit_pixels = cv::countNonZero(as_mat(image));

  const bool overexposed = level.saturated_pixels > 0.01 * lit_pixels;
  if (overexposed) {
    saturate(image, level.saturated_pixels);
  } else if (aligned) {
    cv::scaleAdd(as_mat(layers[1]), limb_darkening(level, image, layers[1]), as_mat(image),
                 as_mat(image));
  }
  Image<float> detail = level.band_pass(image);
  return {std::move(image), std::move(detail), lit_pixels};
}

}  // namespace cometnav
