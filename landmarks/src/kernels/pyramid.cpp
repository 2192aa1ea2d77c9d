#include "kernels/pyramid.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr int smallest_level_px = 24;

// The mean of what lies above a third of it, which the amount of sky and shadow does not change.
float lit_brightness(const Image<float>& image) {
  double mean = 0;
  for (int pass = 0; pass < 6; ++pass) {
    const auto least = static_cast<float>(mean / 3);
    double sum = 0;
    double count = 0;
    for (const float value : image.pixels()) {
      sum += value > least ? value : 0;
      count += value > least ? 1 : 0;
    }
    if (count == 0) return 1;
    mean = sum / count;
  }
  return static_cast<float>(mean);
}

// One bad pixel in four is left out; more spoil the result.
void halve(const Image<float>& image, Image<float>& half) {
  for (int line = 0; line < half.height(); ++line) {
    for (int sample = 0; sample < half.width(); ++sample) {
      const Eigen::Array4f four(image(2 * sample, 2 * line), image(2 * sample + 1, 2 * line),
                                image(2 * sample, 2 * line + 1),
                                image(2 * sample + 1, 2 * line + 1));
      float mean = four.mean();
      if (std::isnan(mean) && four.isNaN().count() == 1) {
        mean = four.isNaN().select(0, four).sum() / 3;
      }
      half(sample, line) = mean;
    }
  }
}

}  // namespace

int pyramid_levels(const Camera& camera) {
  int levels = 1;
  while (std::min(camera.width, camera.height) >> levels >= smallest_level_px) ++levels;
  return levels;
}

int level_for(const Camera& camera, double cell_m, double pixel_m) {
  const double level = std::floor(std::log2(1.3 * cell_m / pixel_m));
  return static_cast<int>(std::clamp(level, 0.0, pyramid_levels(camera) - 1.0));
}

Pyramid::Pyramid(int width, int height) {
  const int count = pyramid_levels({width, height});
  for (int level = 0; level < count; ++level) levels.emplace_back(width >> level, height >> level);
}

void Pyramid::fill(ImageView<const float> pixels, ConstMaskView mask) {
  for (int line = 0; line < pixels.height; ++line) {
    for (int sample = 0; sample < pixels.width; ++sample) {
      const int flags = mask.empty() ? 0 : mask(sample, line);
      const float value = pixels(sample, line);
      const bool spoilt =
          (flags & (pixel_flag::missing | pixel_flag::saturated)) != 0 || std::isinf(value);
      levels[0](sample, line) = spoilt ? std::numeric_limits<float>::quiet_NaN() : value;
    }
  }
  for (std::size_t k = 1; k < levels.size(); ++k) halve(levels[k - 1], levels[k]);
  brightness = lit_brightness(levels[std::min<std::size_t>(levels.size() - 1, 2)]);
  for (Image<float>& level : levels) {
    for (float& value : level.pixels()) value /= brightness;
  }
}

}  // namespace landmarks
}  // namespace cometnav
