#include "kernels/sources/background.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <optional>

#include "cometnav/internal/statistics.hpp"

namespace cometnav::imaging {
namespace {

constexpr float sky_clip_sigmas = 3;
constexpr float clipped_over_true_sigma = 0.9848F;  // of a Gaussian, clipped again and again
// A sky that slopes by h across a cell scatters in it by 0.3 h, so it makes no cliff.
constexpr float cliff_sigmas = 6;
constexpr float cliff_slopes = 4;
constexpr float most_noise_over_cell = 1.2F;
constexpr float largest_pixel_dn = 1e18F;

struct SkyLevel {
  float level = 0;
  float sigma = 0;
  float quantum = 0;  // the step between values, so that a clip never keeps just one of them
};

int cells_along(int length, int cell_px) {
  return std::max(1, (length + cell_px / 2) / cell_px);
}

bool is_usable(float value, std::uint8_t flags) {
  return (flags & pixel_flag::missing) == 0 && std::abs(value) < largest_pixel_dn;
}

// From the median and the median deviation of 7 x 7 pixels.
std::optional<SkyLevel> rough_sky(ImageView<const float> cell, ImageView<const std::uint8_t> mask) {
  constexpr int side = 7;
  std::array<float, side * side> store{};
  std::size_t count = 0;
  for (int k = 0; k < side * side; ++k) {
    const int sample = (2 * (k % side) + 1) * cell.width / (2 * side);
    const int line = (2 * (k / side) + 1) * cell.height / (2 * side);
    const float value = cell(sample, line);
    if (is_usable(value, mask.empty() ? 0 : mask(sample, line))) store[count++] = value;
  }
  if (count < side) return std::nullopt;
  const std::span<float> values(store.data(), count);
  const float level = internal::median(values);
  float quantum = INFINITY;
  for (float& value : values) {
    value = std::abs(value - level);
    if (value > 0) quantum = std::min(quantum, value);
  }
  const auto sigma = static_cast<float>(internal::sigma_per_median_size) * internal::median(values);
  // One star in a cell without noise is no quantum.
  const bool few_differ = internal::quantile(values, 0.9) == 0;
  return SkyLevel{level, sigma, few_differ ? 0 : quantum};
}

// Sums by column, and a bit mask in place of a branch, let the compiler vectorise them.
SkyLevel clipped_sky(ImageView<const float> cell, ImageView<const std::uint8_t> mask,
                     const SkyLevel& guess, int line_step) {
  constexpr int lanes = 64;
  static constexpr std::array<std::uint8_t, lanes> no_flags{};
  std::array<std::int32_t, lanes> counts{};
  std::array<float, lanes> sums{};
  std::array<float, lanes> squares{};
  const float limit = std::max(sky_clip_sigmas * guess.sigma, 1.5F * guess.quantum);
  for (int line = 0; line < cell.height; line += line_step) {
    for (int first = 0; first < cell.width; first += lanes) {
      const float* values = cell.row(line) + first;
      const std::uint8_t* flags = mask.empty() ? no_flags.data() : mask.row(line) + first;
      for (int k = 0; k < std::min(lanes, cell.width - first); ++k) {
        const float offset = values[k] - guess.level;
        const std::int32_t used = static_cast<std::int32_t>(std::abs(offset) <= limit) &
                                  static_cast<std::int32_t>((flags[k] & pixel_flag::missing) == 0);
        const auto kept = std::bit_cast<float>(std::bit_cast<std::int32_t>(offset) & -used);
        counts[k] += used;
        sums[k] += kept;
        squares[k] += kept * kept;
      }
    }
  }
  double count = 0;
  double sum = 0;
  double square = 0;
  for (int k = 0; k < lanes; ++k) {
    count += counts[k];
    sum += sums[k];
    square += squares[k];
  }
  if (count < 4) return guess;
  const double mean = sum / count;
  const auto sigma = static_cast<float>(std::sqrt(std::max(0.0, square / count - mean * mean)));
  return {guess.level + static_cast<float>(mean), sigma / clipped_over_true_sigma, guess.quantum};
}

// Rounding alone gives whole numbers this much noise, even where they are all alike.
float least_noise(ImageView<const float> pixels) {
  float largest = 0;
  bool whole = true;
  for (int k = 0; k < 64; ++k) {
    const float value = pixels(k * pixels.width / 64, k * 27 % 64 * pixels.height / 64);
    whole = whole && value == std::floor(value);
    if (is_usable(value, 0)) largest = std::max(largest, std::abs(value));
  }
  return whole ? 0.29F : std::max(1e-6F * largest, 1e-30F);
}

}  // namespace

Background::Background(int max_width, int max_height, int cell_px)
    : cell_px_(cell_px),
      level_(static_cast<std::size_t>(cells_along(max_width, cell_px)) *
             cells_along(max_height, cell_px)),
      noise_(level_.size()),
      scratch_(level_.size()) {}

void Background::subtract(ImageView<const float> pixels, ImageView<const std::uint8_t> mask,
                          ImageView<float> residuals) {
  width_ = pixels.width;
  height_ = pixels.height;
  columns_ = cells_along(width_, cell_px_);
  rows_ = cells_along(height_, cell_px_);
  measure(pixels, mask, level_, false);
  for (int line = 0; line < pixels.height; ++line) {
    float* out = residuals.row(line);
    const float* in = pixels.row(line);
    interpolate(level_, line, out);
    for (int k = 0; k < pixels.width; ++k) {
      const float residual = in[k] - out[k];
      out[k] = std::abs(residual) < largest_pixel_dn ? residual : 0;
    }
    if (mask.empty()) continue;
    const std::uint8_t* flags = mask.row(line);
    for (int k = 0; k < pixels.width; ++k) {
      out[k] = (flags[k] & pixel_flag::missing) == 0 ? out[k] : 0;
    }
  }
  // Measured after the subtraction, the noise is free of the sky's slope.
  measure(residuals, mask, noise_, true);
  const float least = std::max(least_noise(pixels), median_noise_dn() / 4);
  for (float& noise : noise_) noise = std::max(noise, least);
}

void Background::measure(ImageView<const float> pixels, ImageView<const std::uint8_t> mask,
                         std::vector<float>& grid, bool noise) {
  for (int row = 0; row < rows_; ++row) {
    const int line = row * height_ / rows_;
    const int lines = (row + 1) * height_ / rows_ - line;
    for (int column = 0; column < columns_; ++column) {
      const int sample = column * width_ / columns_;
      const int samples = (column + 1) * width_ / columns_ - sample;
      const auto cell = pixels.window(sample, line, samples, lines);
      const auto flags = mask.empty() ? mask : mask.window(sample, line, samples, lines);
      float& value = grid[row * columns_ + column] = NAN;
      noise_[row * columns_ + column] = NAN;
      std::optional<SkyLevel> sky = rough_sky(cell, flags);
      if (!sky) continue;
      // Odd steps, so that lines which alternate in level count alike.
      for (const int step : {15, 7, 3})
        sky = clipped_sky(cell, flags, *sky, std::min(step, lines / 4 | 1));
      value = noise ? sky->sigma : sky->level;
      if (!noise) noise_[row * columns_ + column] = sky->sigma;  // a first one, for level_cliffs
    }
  }
  if (!noise) level_cliffs();
  fill_and_filter(grid);
}

// A median over the neighbours removes cells that a source fills, and fills those that are missing.
// It takes them in opposite pairs where it can, so that a slope passes unchanged.
void Background::fill_and_filter(std::vector<float>& grid) {
  const float typical = median_of(grid);
  std::copy_n(grid.begin(), rows_ * columns_, scratch_.begin());
  const auto at = [&](int column, int row) {
    const bool inside = column >= 0 && column < columns_ && row >= 0 && row < rows_;
    return inside ? scratch_[row * columns_ + column] : NAN;
  };
  for (int cell = 0; cell < rows_ * columns_; ++cell) {
    const int row = cell / columns_;
    const int column = cell % columns_;
    std::array<float, 9> near{};
    std::size_t count = 0;
    for (int k = 0; k < 9; ++k) {
      const float one = at(column + k % 3 - 1, row + k / 3 - 1);
      const float opposite = at(column - k % 3 + 1, row - k / 3 + 1);
      if (std::isfinite(one + opposite))
        near[count++] = std::isfinite(scratch_[cell]) ? one : (one + opposite) / 2;
    }
    for (int k = 0; k < 9 && count == 0; ++k) {
      near[0] = at(column + k % 3 - 1, row + k / 3 - 1);
      count = std::isfinite(near[0]) ? 1 : 0;
    }
    grid[cell] = count > 0 ? internal::median(std::span(near.data(), count)) : typical;
  }
}

// A body that fills several cells would pass the median. Between its cells and the sky's, a
// straight line would lie far above the sky and hide the stars there. So a cell that rises abruptly
// from even sky continues that sky, which leaves the slope inside the body.
void Background::level_cliffs() {
  std::copy_n(level_.begin(), rows_ * columns_, scratch_.begin());
  for (int cell = 0; cell < rows_ * columns_; ++cell) {
    std::array<float, 9> skies{};
    std::size_t count = 0;
    float last_foot = level_[cell];
    for (int k = 0; k < 9; ++k) {
      const auto away = [&](const std::vector<float>& grid, int steps) {
        const int column = cell % columns_ + steps * (k % 3 - 1);
        const int row = cell / columns_ + steps * (k / 3 - 1);
        const bool inside = column >= 0 && column < columns_ && row >= 0 && row < rows_;
        return inside ? grid[row * columns_ + column] : NAN;
      };
      const float foot = away(scratch_, 1);
      const float slope = foot - away(scratch_, 2);
      const float usual = std::isfinite(slope) ? cliff_slopes * std::abs(slope) : 0;
      if (!(scratch_[cell] - foot > cliff_sigmas * away(noise_, 1) + usual)) continue;
      last_foot = foot;
      if (std::isfinite(slope)) skies[count++] = foot + slope;
    }
    level_[cell] = count > 0 ? internal::median(std::span(skies.data(), count)) : last_foot;
  }
}

float Background::median_of(const std::vector<float>& grid) {
  const auto end = std::copy_if(grid.begin(), grid.begin() + rows_ * columns_, scratch_.begin(),
                                [](float value) { return std::isfinite(value); });
  return end == scratch_.begin() ? 0 : internal::median(std::span(scratch_.begin(), end));
}

// The level keeps its slope out to the frame's edges; the noise does not, lest it reach zero.
void Background::interpolate(const std::vector<float>& grid, int line, float* values) const {
  const bool extrapolate = &grid == &level_;
  const auto cell_width = static_cast<float>(width_) / static_cast<float>(columns_);
  const auto place = static_cast<float>((line + 0.5) * rows_ / height_ - 0.5);
  const int row = std::clamp(static_cast<int>(place), 0, std::max(0, rows_ - 2));
  const float* upper = &grid[row * columns_];
  const float* lower = rows_ > 1 ? upper + columns_ : upper;
  float down = place - static_cast<float>(row);
  if (!extrapolate) down = std::clamp(down, 0.0F, 1.0F);
  const auto node = [&](int column) {
    return upper[column] + down * (lower[column] - upper[column]);
  };
  const auto centre = [&](int column) {
    return (static_cast<float>(column) + 0.5F) * cell_width - 0.5F;
  };

  int first = 0;
  for (int column = -1; column < columns_; ++column) {
    const int end = column + 1 < columns_ ? static_cast<int>(centre(column + 1)) + 1 : width_;
    const int anchor = std::max(column, 0);
    const int pair = std::min(anchor, columns_ - 2);
    const bool sloped = pair >= 0 && (extrapolate || pair == column);
    const float slope = sloped ? (node(pair + 1) - node(pair)) / cell_width : 0;
    const float start = node(anchor) + slope * (static_cast<float>(first) - centre(anchor));
    for (int k = 0; k < end - first; ++k) values[first + k] = start + slope * static_cast<float>(k);
    first = end;
  }
}

// The texture of a body in the next cell is no noise of the sky in this one.
void Background::noise_along(int line, float* noise_dn) const {
  interpolate(noise_, line, noise_dn);
  const float* own = &noise_[static_cast<std::size_t>(line * rows_ / height_) * columns_];
  for (int column = 0; column < columns_; ++column) {
    const float most = most_noise_over_cell * own[column];
    for (int k = column * width_ / columns_; k < (column + 1) * width_ / columns_; ++k)
      noise_dn[k] = std::min(noise_dn[k], most);
  }
}

float Background::noise_at(int sample, int line) const {
  return noise_[line * rows_ / height_ * columns_ + sample * columns_ / width_];
}

}  // namespace cometnav::imaging
