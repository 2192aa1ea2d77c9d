#include "pixels/band_pass.hpp"

#include <cmath>
#include <utility>

#include <opencv2/imgproc.hpp>

#include "pixels/opencv_view.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr double narrow_sigma_px = 0.8;
constexpr double wide_sigma_px = 4;

Image<float> band_blur(const Image<float>& image, double sigma_px) {
  const int side = 2 * static_cast<int>(std::ceil(3 * sigma_px)) + 1;
  Image<float> result(image.width(), image.height());
  cv::GaussianBlur(as_mat(image), as_mat(result), {side, side}, sigma_px, sigma_px,
                   cv::BORDER_CONSTANT);
  return result;
}

// What makes a blur of the usable pixels alone a weighted mean again.
Image<float> blur_scale(const Image<float>& usable, double sigma_px) {
  Image<float> scale = band_blur(usable, sigma_px);
  for (std::size_t k = 0; k < scale.pixels().size(); ++k) {
    scale.pixels()[k] = usable.pixels()[k] > 0 ? 1 / scale.pixels()[k] : 0;
  }
  return scale;
}

}  // namespace

BandPass::BandPass(const Image<std::uint8_t>& mask) : usable_(mask.width(), mask.height()) {
  for (std::size_t k = 0; k < mask.pixels().size(); ++k) {
    usable_.pixels()[k] = mask.pixels()[k] == 0 ? 1 : 0;
  }
  narrow_scale_ = blur_scale(usable_, narrow_sigma_px);
  wide_scale_ = blur_scale(usable_, wide_sigma_px);
}

Image<float> BandPass::operator()(const Image<float>& image) const {
  Image<float> result(image.width(), image.height());
  cv::multiply(as_mat(image), as_mat(usable_), as_mat(result));
  const Image<float> narrow = band_blur(result, narrow_sigma_px);
  const Image<float> wide = band_blur(result, wide_sigma_px);
  for (std::size_t k = 0; k < result.pixels().size(); ++k) {
    result.pixels()[k] =
        narrow.pixels()[k] * narrow_scale_.pixels()[k] - wide.pixels()[k] * wide_scale_.pixels()[k];
  }
  return result;
}

FrameLevel make_level(const Frame& frame, int binning) {
  Image<float> mean(frame.pixels.width() / binning, frame.pixels.height() / binning);
  Image<std::uint8_t> mask(mean.width(), mean.height());
  const bool has_flags = !frame.mask.empty();
  double saturated = 0;
  for (int line = 0; line < mean.height(); ++line) {
    for (int sample = 0; sample < mean.width(); ++sample) {
      float sum = 0;
      int present = 0;
      for (int y = line * binning; y < (line + 1) * binning; ++y) {
        for (int x = sample * binning; x < (sample + 1) * binning; ++x) {
          const std::uint8_t flags = has_flags ? frame.mask(x, y) : 0;
          if ((flags & pixel_flag::missing) != 0 || !std::isfinite(frame.pixels(x, y))) continue;
          if ((flags & pixel_flag::saturated) != 0) ++saturated;
          sum += frame.pixels(x, y);
          ++present;
        }
      }
      if (2 * present < binning * binning) {
        mask(sample, line) = pixel_flag::missing;
      } else {
        mean(sample, line) = sum / static_cast<float>(present);
      }
    }
  }
  BandPass band_pass(mask);
  Image<float> detail = band_pass(mean);
  return {binning,           std::move(mask), saturated / (binning * binning), std::move(band_pass),
          std::move(detail), std::move(mean)};
}

FrameLevel without(const FrameLevel& level, const Image<std::uint8_t>& left_out) {
  Image<std::uint8_t> mask = level.mask;
  cv::bitwise_or(as_mat(mask), as_mat(left_out), as_mat(mask));
  BandPass band_pass(mask);
  Image<float> detail = band_pass(level.pixels);
  return {level.binning,        std::move(mask),   level.saturated_pixels,
          std::move(band_pass), std::move(detail), level.pixels};
}

}  // namespace landmarks
}  // namespace cometnav
