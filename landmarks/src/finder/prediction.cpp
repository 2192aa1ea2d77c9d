#include "finder/prediction.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include <Eigen/LU>

#include "cometnav/internal/statistics.hpp"

#include "pixels/line_blur.hpp"
#include "pixels/opencv_view.hpp"
#include "render/ranges.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr int coarsest_level_px = 128;
constexpr double contrast_blur_px = 2;
constexpr std::size_t median_step_px = 7;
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

// The c for which R (1 + c cos e) best fits the frame, from the detail of its two terms. A law that
// is too bright or too dark towards the limb would otherwise move every match that includes a limb
// or a steep slope.
double limb_darkening(const FrameLevel& level, const Image<float>& a, const Image<float>& b) {
  const auto dot = [](const Image<float>& x, const Image<float>& y) {
    return as_mat(x).dot(as_mat(y));
  };
  const double across = dot(a, b);
  const Eigen::Vector2d gains =
      Eigen::Matrix2d{{dot(a, a), across}, {across, dot(b, b)}}.inverse() *
      Eigen::Vector2d(dot(a, level.detail), dot(b, level.detail));
  return gains.allFinite() && gains(0) > 0 ? std::clamp(gains(1) / gains(0), -0.5, 2.0) : 0;
}

// With four samples in each pixel. Its range is that of the nearest.
Raster draw_finely(const Rasteriser& rasteriser, View view, const DiscFunction& disc) {
  Camera& camera = view.camera;
  Raster result{
      {camera.width, camera.height}, {camera.width, camera.height}, {camera.width, camera.height}};
  camera = {2 * camera.width, 2 * camera.height, 2 * camera.principal_point_px.array() + 0.5,
            2 * camera.pixel_from_plane, camera.distortion};
  const Raster fine = rasteriser.draw(view, disc);
  for (int line = 0; line < result.ranges_m.height(); ++line) {
    for (int sample = 0; sample < result.ranges_m.width(); ++sample) {
      const auto four_of = [&](const Image<float>& image) {
        return Eigen::Array4f(image(2 * sample, 2 * line), image(2 * sample + 1, 2 * line),
                              image(2 * sample, 2 * line + 1), image(2 * sample + 1, 2 * line + 1));
      };
      result.reflectance(sample, line) = four_of(fine.reflectance).mean();
      result.by_emission(sample, line) = four_of(fine.by_emission).mean();
      result.ranges_m(sample, line) = four_of(fine.ranges_m).minCoeff();
    }
  }
  return result;
}

}  // namespace

FrameRenderer::FrameRenderer(const Terrain& terrain, const View& predicted,
                             const Reflectance& reflectance)
    : terrain_(terrain), reflectance_(reflectance) {
  // The finder bins a frame until an edge spans a few pixels, so only the coarsest view is asked.
  const int binning =
      std::max(1, std::min(predicted.camera.width, predicted.camera.height) / coarsest_level_px);
  if (Rasteriser::suits(terrain, {predicted.camera.binned(binning), predicted.pose}))
    rasteriser_.emplace(terrain, predicted);
}

Rendering FrameRenderer::operator()(const View& view, int edge_samples) const {
  const DiscFunction disc(reflectance_, view.phase_rad());
  const Shader shader = [&disc](const SurfacePoint& point, std::span<float> values) {
    const double value = disc(point.cos_incidence, point.cos_emission);
    values[0] = static_cast<float>(value);
    values[1] = static_cast<float>(value * point.cos_emission);
  };
  Image<float> ranges_m;
  std::vector<Image<float>> layers;
  if (rasteriser_ && Rasteriser::suits(terrain_, view)) {
    if (edge_samples == 2) return {draw_finely(*rasteriser_, view, disc), view};
    Raster raster = rasteriser_->draw(view, disc);
    layers.push_back(std::move(raster.reflectance));
    layers.push_back(std::move(raster.by_emission));
    ranges_m = std::move(raster.ranges_m);
    refine_sharp_pixels(terrain_, view, shader, {edge_samples}, layers);
  } else {
    layers = render_layers(terrain_, view, 2, shader, {edge_samples}, &ranges_m);
  }
  return {{std::move(layers[0]), std::move(layers[1]), std::move(ranges_m)}, view};
}

Prediction predict(const Rendering& rendering, const FrameLevel& level, bool aligned) {
  Image<float> image = rendering.reflectance;
  const int lit_pixels = cv::countNonZero(as_mat(image));

  const bool overexposed = level.saturated_pixels > 0.01 * lit_pixels;
  if (overexposed) saturate(image, level.saturated_pixels);
  Image<float> detail = level.band_pass(image);
  if (aligned && !overexposed) {
    const Image<float> emission_detail = level.band_pass(rendering.by_emission);
    const double share = limb_darkening(level, detail, emission_detail);
    cv::scaleAdd(as_mat(rendering.by_emission), share, as_mat(image), as_mat(image));
    cv::scaleAdd(as_mat(emission_detail), share, as_mat(detail), as_mat(detail));
  }
  return {std::move(image), std::move(detail), lit_pixels};
}

Image<float> contrast_weights(const FrameLevel& level, const Prediction& prediction) {
  const Pixels seen = as_mat(level.detail);
  const Pixels expected = as_mat(prediction.detail);
  const auto gain2 = static_cast<float>(seen.dot(seen) / expected.dot(expected));
  Image<float> squares(seen.cols, seen.rows);
  const auto flat = [](auto& image) {
    return Eigen::ArrayXf::Map(image.pixels().data(), std::ssize(image.pixels()));
  };
  flat(squares) = flat(level.detail).square() + gain2 * flat(prediction.detail).square();
  Image<float> variance(seen.cols, seen.rows);
  for_each_strip(seen.rows, [&](int first, int end) {
    LineBlur<6> of_squares(contrast_blur_px, seen.cols);
    LineBlur<6> of_usable(contrast_blur_px, seen.cols);
    for (int line = first; line < end; ++line) {
      Eigen::ArrayXf::Map(variance.view().row(line), seen.cols) =
          Eigen::ArrayXf::Map(of_squares(squares, line), seen.cols) /
          (Eigen::ArrayXf::Map(of_usable(level.band_pass.usable(), line), seen.cols) + 1e-3F);
    }
  });
  // The blur makes neighbours alike, so some of the pixels give the median.
  std::vector<float> on_terrain{0};
  for (std::size_t k = 0; k < variance.pixels().size(); k += median_step_px) {
    if (prediction.image.pixels()[k] > 0 && level.mask.pixels()[k] == 0 && variance.pixels()[k] > 0)
      on_terrain.push_back(variance.pixels()[k]);
  }
  const float least = least_variance_share * internal::median(on_terrain);
  if (!(least > 0)) return {seen.cols, seen.rows, 1};
  flat(variance) = least / (flat(variance) + least);
  return variance;
}

}  // namespace landmarks
}  // namespace cometnav
