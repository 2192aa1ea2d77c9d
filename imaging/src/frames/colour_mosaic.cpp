#include "frames/colour_mosaic.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <vector>

namespace cometnav::imaging {
namespace {

using PerFilter = std::array<double, 4>;

/// Light is summed over blocks of this side, which hold most of a star wherever it falls.
constexpr int mosaic_block_px = 16;
/// Behind a narrow band, a filter may see next to nothing; its noise must not be blown up.
constexpr double least_filter_gain = 0.2;

int filter_at(int sample, int line) {
  return sample % 2 + 2 * (line % 2);
}

double mean_over_filters(const PerFilter& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / 4;
}

/// Each filter's mean in every block that has no flagged pixel.
std::vector<PerFilter> block_means(const Frame& frame) {
  std::vector<PerFilter> blocks;
  constexpr int side = mosaic_block_px;
  for (int top = 0; top + side <= frame.height(); top += side) {
    for (int left = 0; left + side <= frame.width(); left += side) {
      PerFilter means{};
      bool is_flagged = false;
      for (int k = 0; k < side * side; ++k) {
        const int sample = left + k % side;
        const int line = top + k / side;
        means[filter_at(sample, line)] += 4.0 * frame.pixels(sample, line) / (side * side);
        is_flagged = is_flagged || frame.mask(sample, line) != 0;
      }
      if (!is_flagged) blocks.push_back(means);
    }
  }
  return blocks;
}

}  // namespace

// Over the blocks, each filter's mean is a straight line in the mean of all four. Its slope is the
// filter's gain, and the bias and the sky's colour are in its offset.
void level_colour_mosaic(Frame& frame) {
  std::vector<PerFilter> blocks = block_means(frame);
  if (blocks.empty()) {
    frame.warnings.emplace_back("its colour mosaic stays: too few of its pixels are usable");
    return;
  }
  std::ranges::sort(blocks, {}, mean_over_filters);
  // The sky is the darker half, so that the stars do not lend it their colour.
  const std::size_t dark_count = (blocks.size() + 1) / 2;
  PerFilter sky{};
  for (std::size_t k = 0; k < dark_count; ++k) {
    for (int filter = 0; filter < 4; ++filter)
      sky[filter] += blocks[k][filter] / static_cast<double>(dark_count);
  }
  const double grey_sky = mean_over_filters(sky);
  PerFilter products{};
  for (const PerFilter& block : blocks) {
    for (int filter = 0; filter < 4; ++filter)
      products[filter] += (block[filter] - sky[filter]) * (mean_over_filters(block) - grey_sky);
  }
  PerFilter gains{1, 1, 1, 1};
  const double squares = mean_over_filters(products);
  for (int filter = 0; filter < 4 && squares > 0; ++filter)
    gains[filter] = std::max(products[filter] / squares, least_filter_gain);

  for (int line = 0; line < frame.height(); ++line) {
    for (int sample = 0; sample < frame.width(); ++sample) {
      if ((frame.mask(sample, line) & pixel_flag::missing) != 0) continue;
      const int filter = filter_at(sample, line);
      float& value = frame.pixels(sample, line);
      value = static_cast<float>(grey_sky + (value - sky[filter]) / gains[filter]);
    }
  }
  frame.is_colour_mosaic = false;
}

}  // namespace cometnav::imaging
