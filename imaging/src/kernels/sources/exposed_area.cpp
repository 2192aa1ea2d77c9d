#include "kernels/sources/exposed_area.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "cometnav/internal/statistics.hpp"

namespace cometnav::imaging {
namespace {

constexpr int widest_strip_px = 128;
constexpr int strip_probes = 32;

/// Pixels by their depth from one side of the frame, and their place along it.
struct FrameSide {
  const float* corner;
  std::ptrdiff_t inward;
  std::ptrdiff_t along;
  int depth;
  int length;

  float probe(int at_depth, int number) const {
    return corner[at_depth * inward + (2 * number + 1) * length / (2 * strip_probes) * along];
  }
};

// Nearly every probe must rise across the step, by far more than the sky rises just beyond it.
bool steps_up_at(const FrameSide& side, int depth) {
  int falling = 0;
  std::array<float, strip_probes> steps{};
  std::array<float, strip_probes> beyond{};
  for (int k = 0; k < strip_probes; ++k) {
    steps[k] = side.probe(depth, k) - side.probe(depth - 1, k);
    if (!(steps[k] > 0) && ++falling > 2) return false;
    beyond[k] = std::abs(side.probe(depth + 2, k) - side.probe(depth + 1, k));
    if (std::isnan(steps[k] + beyond[k])) return false;
  }
  return internal::median(steps) > 3 * internal::median(beyond);
}

// A dark column also ends in a step, but what lies outside it is as bright as the sky.
bool is_darker_outside(const FrameSide& side, int depth) {
  int darker = 0;
  for (int k = 0; k < strip_probes; ++k) {
    darker += side.probe(depth / 2, k) < side.probe(depth + 1, k) ? 1 : 0;
  }
  return darker >= strip_probes - 4;
}

int strip_depth(const FrameSide& side) {
  if (side.length < strip_probes) return 0;
  for (int depth = std::min(widest_strip_px, side.depth / 4); depth > 0; --depth) {
    if (steps_up_at(side, depth) && is_darker_outside(side, depth)) return depth;
  }
  return 0;
}

}  // namespace

PixelArea exposed_area(ImageView<const float> pixels) {
  const auto [data, width, height, stride] = pixels;
  const int left = strip_depth({data, 1, stride, width, height});
  const int right = strip_depth({data + width - 1, -1, stride, width, height});
  const int top = strip_depth({data, stride, 1, height, width});
  const int bottom = strip_depth({pixels.row(height - 1), -stride, 1, height, width});
  return {left, top, width - left - right, height - top - bottom};
}

}  // namespace cometnav::imaging
