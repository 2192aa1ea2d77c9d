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
    for (int line = 0; line < image.height(); ++line) {
      const float* values = image.view().row(line);
      float line_sum = 0;
      int line_count = 0;
#pragma omp simd reduction(+ : line_sum, line_count)
      for (int k = 0; k < image.width(); ++k) {
        line_sum += values[k] > least ? values[k] : 0;
        line_count += values[k] > least ? 1 : 0;
      }
      sum += line_sum;
      count += line_count;
    }
    if (count == 0) return 1;
    mean = sum / count;
  }
  return static_cast<float>(mean);
}

// One bad pixel in four is left out; more spoil the result.
void halve(const Image<float>& image, Image<float>& half) {
  for (int line = 0; line < half.height(); ++line) {
    const float* upper = image.view().row(2 * line);
    const float* lower = image.view().row(2 * line + 1);
    float* means = half.view().row(line);
    float total = 0;
#pragma omp simd reduction(+ : total)
    for (std::ptrdiff_t k = 0; k < half.width(); ++k) {
      means[k] = (upper[2 * k] + upper[2 * k + 1] + lower[2 * k] + lower[2 * k + 1]) / 4;
      total += means[k];
    }
    for (std::ptrdiff_t k = 0; std::isnan(total) && k < half.width(); ++k) {
      if (!std::isnan(means[k])) continue;
      const Eigen::Array4f four(upper[2 * k], upper[2 * k + 1], lower[2 * k], lower[2 * k + 1]);
      if (four.isNaN().count() == 1) means[k] = four.isNaN().select(0, four).sum() / 3;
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
    Eigen::ArrayXf::Map(level.pixels().data(), std::ssize(level.pixels())) *= 1 / brightness;
  }
}

}  // namespace landmarks
}  // namespace cometnav
