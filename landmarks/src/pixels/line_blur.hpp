// A Gaussian blur one line at a time, with nothing beyond the border. Its users can then finish
// each line while it is in the cache, on any thread; OpenCV's works on whole images, on one.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include <tbb/blocked_range.h>
#include <tbb/parallel_for.h>

#include "cometnav/imaging/image.hpp"
#include "cometnav/internal/wide_vectors.hpp"

namespace cometnav {
inline namespace landmarks {

/// For one thread. `Reach` should be three sigmas.
template <int Reach>
class LineBlur {
 public:
  LineBlur(double sigma_px, int width)
      : zeros_(width), columns_(width + 2 * Reach), result_(width) {
    float sum = -1;
    for (int k = 0; k <= Reach; ++k) {
      taps_[k] = static_cast<float>(std::exp(-0.5 * std::pow(k / sigma_px, 2)));
      sum += 2 * taps_[k];
    }
    for (float& tap : taps_) tap /= sum;
  }

  /// The result lasts until the next call.
  const float* operator()(const Image<float>& image, int line) {
    std::array<const float*, 2 * Reach + 1> rows{};
    for (int k = -Reach; k <= Reach; ++k) {
      const bool is_inside = line + k >= 0 && line + k < image.height();
      rows[Reach + k] = is_inside ? image.view().row(line + k) : zeros_.data();
    }
    sum_taps(rows, columns_.data() + Reach);
    for (int k = 0; k <= 2 * Reach; ++k) rows[k] = columns_.data() + k;
    sum_taps(rows, result_.data());
    return result_.data();
  }

 private:
  // More rows at a time would compete for the same lines of the cache.
  void sum_taps(const std::array<const float*, 2 * Reach + 1>& rows, float* result) const {
    static_assert(Reach % 3 == 0);
    for (int k = 1; k <= Reach; k += 3) {
      internal::with_wide_vectors(
          [=, start = k == 1 ? rows[Reach] : result, share = k == 1 ? taps_[0] : 1,
           taps = std::array{taps_[k], taps_[k + 1], taps_[k + 2]},
           before = std::array{rows[Reach - k], rows[Reach - k - 1], rows[Reach - k - 2]},
           after = std::array{rows[Reach + k], rows[Reach + k + 1], rows[Reach + k + 2]},
           width = std::ssize(result_)] {
#pragma omp simd
            for (std::ptrdiff_t i = 0; i < width; ++i) {
              result[i] = share * start[i] + taps[0] * (before[0][i] + after[0][i]) +
                          taps[1] * (before[1][i] + after[1][i]) +
                          taps[2] * (before[2][i] + after[2][i]);
            }
          });
    }
  }

  std::array<float, Reach + 1> taps_{};
  std::vector<float> zeros_;
  std::vector<float> columns_;
  std::vector<float> result_;
};

/// Calls work(first, end) for strips of lines, in parallel.
template <typename Work>
void for_each_strip(int lines, const Work& work) {
  constexpr int least_strip_lines = 64;
  tbb::parallel_for(
      tbb::blocked_range<int>(0, lines, least_strip_lines),
      [&](const tbb::blocked_range<int>& strip) { work(strip.begin(), strip.end()); });
}

}  // namespace landmarks
}  // namespace cometnav
