#include "cometnav/jobs/thumbnail.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include "cometnav/internal/statistics.hpp"

#include "pictures/encode.hpp"

namespace cometnav::jobs {
namespace {

// Means over squares of `factor` pixels, which may be cut short at the far edges.
struct BinnedPixels {
  int factor = 1;
  int width = 0;
  int height = 0;
  std::vector<float> values;  // NaN where a square has no finite pixel
};

template <int Channels, typename Value>
BinnedPixels bin_pixels(std::span<const Value> pixels, int width, int height, int longest_side) {
  if (width <= 0 || height <= 0 || pixels.size() != std::size_t{Channels} * width * height) {
    throw std::invalid_argument("a picture's pixels do not match its width and height");
  }
  const int factor = (std::max(width, height) - 1) / std::max(longest_side, 1) + 1;
  BinnedPixels binned{factor, (width - 1) / factor + 1, (height - 1) / factor + 1};
  binned.values.reserve(std::size_t{Channels} * binned.width * binned.height);
  const auto mean = [&](int left, int top, int channel) {
    float sum = 0;
    float count = 0;
    for (std::ptrdiff_t line = top; line < std::min(top + factor, height); ++line) {
      for (int sample = left; sample < std::min(left + factor, width); ++sample) {
        const float value = pixels[(line * width + sample) * Channels + channel];
        if (!std::isfinite(value)) continue;
        sum += value;
        ++count;
      }
    }
    return sum / count;
  };
  for (int top = 0; top < height; top += factor) {
    for (int left = 0; left < width; left += factor) {
      for (int channel = 0; channel < Channels; ++channel)
        binned.values.push_back(mean(left, top, channel));
    }
  }
  return binned;
}

Stretch percentile_stretch(const std::vector<float>& values, const PictureOptions& options) {
  const std::size_t stride = values.size() / 30'000 * 2 + 1;  // odd, so as not to follow a column
  std::vector<float> sample;
  for (std::size_t i = 0; i < values.size(); i += stride) {
    if (std::isfinite(values[i])) sample.push_back(values[i]);
  }
  if (sample.empty()) return {};
  const auto percentile = [&](double percent) {
    return internal::quantile(sample, std::max(percent / 100, 0.0));
  };
  Stretch stretch{percentile(options.black_percentile), percentile(options.white_percentile)};
  if (stretch.white <= stretch.black) {  // a small body on an even sky
    for (const float value : values)
      stretch.white = std::isfinite(value) ? std::max(stretch.white, value) : stretch.white;
  }
  return stretch;
}

Raster stretched(const BinnedPixels& binned, int channels, const Stretch& stretch, double gamma) {
  constexpr int top_level = 4080;  // a multiple of 255, so that bytes pass through unchanged
  std::array<std::uint8_t, top_level + 1> levels{};
  for (int level = 0; level <= top_level; ++level) {
    levels[level] =
        static_cast<std::uint8_t>(std::lround(255 * std::pow(1.0 * level / top_level, 1 / gamma)));
  }
  const float scale = top_level / (stretch.white - stretch.black);
  Raster raster{binned.width, binned.height, channels,
                std::vector<std::uint8_t>(binned.values.size())};
  std::ranges::transform(binned.values, raster.bytes.begin(), [&](float value) {
    const float level = (value - stretch.black) * scale;
    return levels[level > 0 ? static_cast<int>(std::min<float>(level, top_level)) : 0];
  });
  return raster;
}

Thumbnail encoded(const Raster& raster, int width, int height, int binning, const Stretch& stretch,
                  const PictureOptions& options) {
  return {width,
          height,
          binning,
          options.flip_samples,
          options.flip_lines,
          stretch,
          options.lossless ? png_url(raster) : jpeg_url(raster, options.jpeg_quality)};
}

}  // namespace

Thumbnail Thumbnail::grey(std::span<const float> pixels, int width, int height,
                          const PictureOptions& options) {
  const BinnedPixels binned = bin_pixels<1>(pixels, width, height, options.longest_side_px);
  const Stretch used =
      options.stretch ? *options.stretch : percentile_stretch(binned.values, options);
  return encoded(stretched(binned, 1, used, options.gamma), width, height, binned.factor, used,
                 options);
}

Thumbnail Thumbnail::rgb(std::span<const std::uint8_t> bytes, int width, int height,
                         const PictureOptions& options) {
  const BinnedPixels binned = bin_pixels<3>(bytes, width, height, options.longest_side_px);
  const Stretch none{0, 255};
  return encoded(stretched(binned, 3, none, 1), width, height, binned.factor, none, options);
}

}  // namespace cometnav::jobs
