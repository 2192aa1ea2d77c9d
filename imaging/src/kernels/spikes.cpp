// Hot pixels and cosmic rays. Terrain is told from them in two ways: it is rough all around a
// bright point, and its light has come through the optics, which spread it over the neighbours.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <cstring>

#include <Eigen/Core>

#include "cometnav/imaging/cleaning_kernels.hpp"
#include "cometnav/internal/wide_vectors.hpp"

namespace cometnav {
namespace {

constexpr int ring_radius = 2;

/// An index mirrored into [0, size), about the outermost pixels.
int mirror_index(int index, int size) {
  return index < size ? std::abs(index) : 2 * (size - 1) - index;
}

/// Shell sort with the gaps 2^p 3^q (Pratt), each of which needs one pass: a fixed sequence of
/// exchanges with no branch, which is several times as fast as std::sort on noise.
void sort_ring(std::array<float, 16>& values) {
#pragma GCC unroll 8
  for (const int gap : {12, 9, 8, 6, 4, 3, 2, 1}) {
#pragma GCC unroll 16
    for (int k = gap; k < 16; ++k) {
      const float low = values[k - gap];
      const float high = values[k];
      values[k - gap] = std::min(low, high);
      values[k] = std::max(low, high);
    }
  }
}

/// The 5 by 5 pixels around one.
class Surroundings {
 public:
  Surroundings(ImageView<const float> pixels, ConstMaskView mask, int sample, int line) {
    int on_ring = 0;
#pragma GCC unroll 5
    for (int dy = -ring_radius; dy <= ring_radius; ++dy) {
#pragma GCC unroll 5
      for (int dx = -ring_radius; dx <= ring_radius; ++dx) {
        const int x = mirror_index(sample + dx, pixels.width);
        const int y = mirror_index(line + dy, pixels.height);
        values_[dy + ring_radius][dx + ring_radius] = pixels(x, y);
        missing_ += mask(x, y) & pixel_flag::missing;
        if (std::max(std::abs(dx), std::abs(dy)) == ring_radius) ring_[on_ring++] = pixels(x, y);
      }
    }
    sort_ring(ring_);
  }

  bool holds_spike(const NoiseModel& noise, const SpikeOptions& options) const {
    if (missing_ > 10) return false;
    // A track crosses the ring twice, on up to two pixels each time: leave the top four out.
    const float top = ring_[11];
    const float spread = top - ring_[1];
    const float level = ring_[7];
    const float sigma =
        std::sqrt(noise.floor_dn * noise.floor_dn + std::max(level, 0.0F) * noise.dn_per_electron);
    if (at(0, 0) - top <= options.sigmas * sigma + options.texture_factor * spread) return false;

    const float height = at(0, 0) - level;
    std::array<float, 4> sides{at(-1, 0), at(1, 0), at(0, -1), at(0, 1)};
    std::sort(sides.begin(), sides.end());
    // A track may run through two of the sides; light reaches all four.
    if (sides[1] > level + options.blur_limit * height) return false;
    return !fills_a_square(level + 2 * options.blur_limit * height);
  }

 private:
  float at(int dx, int dy) const {
    return values_[dy + ring_radius][dx + ring_radius];
  }

  /// As a point of light does that falls near a pixel's corner.
  bool fills_a_square(float threshold) const {
    for (const int dx : {-1, 1}) {
      for (const int dy : {-1, 1}) {
        if (std::min({at(dx, 0), at(0, dy), at(dx, dy)}) > threshold) return true;
      }
    }
    return false;
  }

  std::array<std::array<float, 2 * ring_radius + 1>, 2 * ring_radius + 1> values_{};
  std::array<float, 8 * ring_radius> ring_{};
  int missing_ = 0;
};

/// A quick, looser form of the height test, from four opposite pairs of the ring.
struct SpikeScreen {
  const float* above;
  const float* here;
  const float* below;
  float texture_factor;

  float excess(int left, int sample, int right) const {
    const float across = std::max(here[left], here[right]);
    const float along = std::max(above[sample], below[sample]);
    const float falling = std::max(above[left], below[right]);
    const float rising = std::max(above[right], below[left]);
    const float lower_axis = std::min(across, along);
    const float lower_diagonal = std::min(falling, rising);
    const float spread = std::abs(lower_axis - lower_diagonal);
    return here[sample] - std::max(lower_axis, lower_diagonal) - texture_factor * spread;
  }
};

void screen_line(ImageView<const float> pixels, int line, float texture_factor, float* excess) {
  const SpikeScreen screen{
      pixels.row(mirror_index(line - ring_radius, pixels.height)), pixels.row(line),
      pixels.row(mirror_index(line + ring_radius, pixels.height)), texture_factor};
  const int width = pixels.width;
  internal::with_wide_vectors([=] {
#pragma omp simd
    for (int sample = ring_radius; sample < width - ring_radius; ++sample)
      excess[sample] = screen.excess(sample - ring_radius, sample, sample + ring_radius);
  });
  for (const int sample : {0, 1, width - 2, width - 1}) {
    excess[sample] = screen.excess(mirror_index(sample - ring_radius, width), sample,
                                   mirror_index(sample + ring_radius, width));
  }
}

/// The first sample from `sample` on whose excess is above `least`, or the width if none is.
int next_candidate(std::span<const float> excess, float least, int sample) {
  constexpr int stride = 16;  // tested at once, in vector registers
  const int width = static_cast<int>(excess.size());
  for (; sample + stride <= width; sample += stride) {
    int above = 0;
#pragma GCC unroll 1
    for (int k = 0; k < stride; ++k) above += excess[sample + k] > least;
    if (above > 0) break;
  }
  while (sample < width && !(excess[sample] > least)) ++sample;
  return sample;
}

/// The height test of `holds_spike` with no sorting, which most candidates fail. The greater of the
/// least pixels in two halves of the ring is no less than its second least.
bool is_plainly_too_low(ImageView<const float> pixels, int sample, int line, float least_excess,
                        float texture_factor) {
  if (std::min({sample, line, pixels.width - 1 - sample, pixels.height - 1 - line}) < ring_radius)
    return false;
  const auto at = [&](int dx, int dy) -> const float& { return pixels(sample + dx, line + dy); };
  const std::array<Eigen::Array4f, 4> ring{
      Eigen::Array4f(&at(-2, -2)), Eigen::Array4f(&at(-1, 2)),
      Eigen::Array4f(at(2, -2), at(2, -1), at(2, 0), at(2, 1)),
      Eigen::Array4f(at(-2, -1), at(-2, 0), at(-2, 1), at(-2, 2))};
  const Eigen::Array4f least = ring[0].min(ring[1]).min(ring[2].min(ring[3]));
  const float low = std::max(std::min(least(0), least(1)), std::min(least(2), least(3)));
  const float limit = (at(0, 0) - least_excess + texture_factor * low) / (1 + texture_factor);
  int brighter = 0;
  for (const Eigen::Array4f& side : ring) brighter += static_cast<int>((side > limit).count());
  return brighter > 4;
}

/// Replaces a pixel by the median of its sound neighbours, if it has any.
void fill_from_neighbours(ImageView<float> pixels, ConstMaskView mask, int sample, int line) {
  std::array<float, 9> sound{};
  int count = 0;
  for (int y = std::max(line - 1, 0); y <= std::min(line + 1, pixels.height - 1); ++y) {
    for (int x = std::max(sample - 1, 0); x <= std::min(sample + 1, pixels.width - 1); ++x) {
      if ((mask(x, y) & (pixel_flag::missing | pixel_flag::repaired)) != 0) continue;
      sound[count++] = pixels(x, y);
    }
  }
  if (count == 0) return;
  std::partial_sort(sound.begin(), sound.begin() + count / 2 + 1, sound.begin() + count);
  pixels(sample, line) = (sound[(count - 1) / 2] + sound[count / 2]) / 2;
}

}  // namespace

std::size_t repair_spikes(ImageView<float> pixels, MaskView mask, const NoiseModel& noise,
                          const SpikeOptions& options, std::span<float> workspace) {
  if (std::min(pixels.width, pixels.height) <= 2 * ring_radius) return 0;
  const float least_excess = options.sigmas * noise.floor_dn;
  const std::span<float> excess = workspace.first(pixels.width);
  std::size_t count = 0;
  for (int line = 0; line < pixels.height; ++line) {
    screen_line(pixels, line, options.texture_factor, excess.data());
    for (int sample = next_candidate(excess, least_excess, 0); sample < pixels.width;
         sample = next_candidate(excess, least_excess, sample + 1)) {
      if ((mask(sample, line) & pixel_flag::missing) != 0) continue;
      if (is_plainly_too_low(pixels, sample, line, least_excess, options.texture_factor)) continue;
      if (!Surroundings(pixels, mask, sample, line).holds_spike(noise, options)) continue;
      mask(sample, line) = pixel_flag::repaired;
      ++count;
    }
  }
  // Filling waits until all are found, so that no test sees a filled pixel.
  for (int line = 0; line < pixels.height; ++line) {
    const std::uint8_t* flags = mask.row(line);
    for (int sample = 0; sample < pixels.width; ++sample) {
      const void* next = std::memchr(flags + sample, pixel_flag::repaired, pixels.width - sample);
      if (next == nullptr) break;
      sample = static_cast<int>(static_cast<const std::uint8_t*>(next) - flags);
      fill_from_neighbours(pixels, mask, sample, line);
    }
  }
  return count;
}

}  // namespace cometnav
