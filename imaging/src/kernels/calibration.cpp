#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "cometnav/imaging/cleaning_kernels.hpp"

namespace cometnav {
namespace {

bool is_missing(std::uint8_t flags) {
  return (flags & pixel_flag::missing) != 0;
}

/// Replaces each value by correct(value, signal), where the signal is at least `least_signal`.
template <typename Correct>
void calibrate(ImageView<float> pixels, MaskView mask, const CalibrationView& reference,
               float least_signal, Correct correct) {
  for (int line = 0; line < pixels.height; ++line) {
    for (int sample = 0; sample < pixels.width; ++sample) {
      const float signal = reference.scale * (reference.pixels(sample, line) - reference.bias_dn);
      if (is_missing(reference.mask(sample, line)) || signal < least_signal) {
        mask(sample, line) = pixel_flag::missing;
      }
      float& value = pixels(sample, line);
      value = is_missing(mask(sample, line)) ? 0 : correct(value, signal);
    }
  }
}

/// With S the true sum of a column of n lines: measured = (1 - ratio) true + ratio S, which sums
/// to S (1 + ratio (n - 1)).
void remove_column_smear(ImageView<float> pixels, ConstMaskView mask, double ratio,
                         std::span<double> sums) {
  for (int line = 0; line < pixels.height; ++line) {
    for (int sample = 0; sample < pixels.width; ++sample) sums[sample] += pixels(sample, line);
  }
  const double smear_per_sum = ratio / (1 + ratio * (pixels.height - 1));
  for (int line = 0; line < pixels.height; ++line) {
    for (int sample = 0; sample < pixels.width; ++sample) {
      if (is_missing(mask(sample, line))) continue;
      float& value = pixels(sample, line);
      value = static_cast<float>((value - smear_per_sum * sums[sample]) / (1 - ratio));
    }
  }
}

/// The mean absolute step along a run of good pixels; zero if any is flagged.
float mean_step(const float* values, const std::uint8_t* flags, int count) {
  if (std::any_of(flags, flags + count, [](std::uint8_t flag) { return flag != 0; })) return 0;
  float sum = 0;
  for (int k = 1; k < count; ++k) sum += std::abs(values[k] - values[k - 1]);
  return sum / static_cast<float>(count - 1);
}

}  // namespace

void flag_saturated(ImageView<const float> pixels, float saturation_dn, MaskView mask) {
  for (int line = 0; line < pixels.height; ++line) {
    const float* values = pixels.row(line);
    std::uint8_t* flags = mask.row(line);
    for (int sample = 0; sample < pixels.width; ++sample) {
      flags[sample] |= values[sample] >= saturation_dn ? pixel_flag::saturated : std::uint8_t{0};
    }
  }
}

void flag_lost_lines(ImageView<const float> pixels, MaskView mask) {
  const int shortest = std::min(16, pixels.width);
  for (int line = 0; line < pixels.height; ++line) {
    const float* values = pixels.row(line);
    // Any run that is long enough covers one of these probes.
    for (int probe = shortest - 1; probe >= 0 && probe < pixels.width; probe += shortest) {
      if (values[probe] != 0 || is_missing(mask(probe, line))) continue;
      int first = probe;
      int end = probe;
      while (first > 0 && values[first - 1] == 0) --first;
      while (end < pixels.width && values[end] == 0) ++end;
      if (end - first < shortest) continue;
      std::fill(mask.row(line) + first, mask.row(line) + end, pixel_flag::missing);
    }
  }
}

std::size_t count_flagged(ConstMaskView mask, std::uint8_t flag) {
  std::size_t total = 0;
  for (int line = 0; line < mask.height; ++line) {
    int count = 0;
    for (int sample = 0; sample < mask.width; ++sample) count += (mask(sample, line) & flag) != 0;
    total += count;
  }
  return total;
}

void subtract_bias(ImageView<float> pixels, ConstMaskView mask, float bias_dn) {
  static_assert(pixel_flag::missing == 1,
                "it serves as a factor, to keep the loop free of branches");
  for (int line = 0; line < pixels.height; ++line) {
    float* values = pixels.row(line);
    const std::uint8_t* flags = mask.row(line);
    for (int sample = 0; sample < pixels.width; ++sample) {
      values[sample] -= bias_dn * static_cast<float>(~flags[sample] & pixel_flag::missing);
    }
  }
}

void subtract_dark(ImageView<float> pixels, MaskView mask, const CalibrationView& dark) {
  calibrate(pixels, mask, dark, -HUGE_VALF,
            [](float value, float signal) { return value - signal; });
}

void divide_by_flat(ImageView<float> pixels, MaskView mask, const CalibrationView& flat) {
  calibrate(pixels, mask, flat, 0.05F, [](float value, float signal) { return value / signal; });
}

void remove_smear(ImageView<float> pixels, ConstMaskView mask, double ratio, SmearSource source,
                  std::span<double> workspace) {
  const std::span<double> sums = workspace.first(pixels.width);
  std::fill(sums.begin(), sums.end(), 0);
  if (source == SmearSource::whole_column) {
    remove_column_smear(pixels, mask, ratio, sums);
    return;
  }
  for (int step = 0; step < pixels.height; ++step) {
    const int line = source == SmearSource::earlier_lines ? step : pixels.height - 1 - step;
    for (int sample = 0; sample < pixels.width; ++sample) {
      if (is_missing(mask(sample, line))) continue;
      float& value = pixels(sample, line);
      value = static_cast<float>(value - ratio * sums[sample]);
      sums[sample] += value;
    }
  }
}

float measure_noise_floor(ImageView<const float> pixels, ConstMaskView mask) {
  constexpr int grid = 32;
  const int run = std::min(32, pixels.width);
  if (run < 2 || pixels.height == 0) return 0;
  std::array<float, grid * grid> steps{};
  int count = 0;
  for (int cell = 0; cell < grid * grid; ++cell) {
    const int line = (cell / grid) * pixels.height / grid;
    const int first = (cell % grid) * (pixels.width - run) / (grid - 1);
    const float step = mean_step(pixels.row(line) + first, mask.row(line) + first, run);
    if (step > 0) steps[count++] = step;
  }
  const auto decile = steps.begin() + count / 10;
  std::nth_element(steps.begin(), decile, steps.begin() + count);
  // In white noise the mean step is 2 sigma / sqrt(pi); over 31 steps its first decile is 0.8 of
  // it.
  return *decile * static_cast<float>(0.5 / std::numbers::inv_sqrtpi / 0.8);
}

}  // namespace cometnav
