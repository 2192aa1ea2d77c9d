// The ends of what is written. SPICE's TDB differs from ERFA's by tens of microseconds, and times
// are printed to a millisecond, so a reader may ask just outside the first or the last sample.
#pragma once

#include <vector>

#include "spice/interpolation.hpp"

namespace cometnav::spice {

inline constexpr double end_padding_s = 1e-3;

/// What a segment of Hermite polynomials holds: at each epoch, `Size` values and their rates.
template <int Size>
struct HermiteSamples {
  int object = 0;
  std::vector<double> epochs;
  std::vector<double> packets;

  /// Moves a sample along the polynomial through `window`, which so stays the same.
  void move_sample(std::size_t index, double epoch, const Window& window, double seconds_a_unit) {
    using Vector = Eigen::Matrix<double, Size, 1>;
    const auto part = [&](std::size_t i, int half) {
      return Eigen::Map<Vector>(&packets[(2 * i + half) * Size]);
    };
    const ValueAndRate<Size> moved = window.hermite<Size>(
        [&](std::size_t i) -> Vector { return part(window.first() + i, 0); },
        [&](std::size_t i) -> Vector { return seconds_a_unit * part(window.first() + i, 1); });
    epochs[index] = epoch;
    part(index, 0) = moved.value;
    part(index, 1) = moved.rate / seconds_a_unit;
  }
};

/// Extends each end that no other segment of its object adjoins. At a joint that would move a
/// manoeuvre. `window_at` is how the type's readers choose their `nodes`.
template <int Size>
void pad_free_ends(std::vector<HermiteSamples<Size>>& segments, double seconds_a_unit,
                   Window (*window_at)(const Words&, std::size_t, const Instant&),
                   std::size_t nodes) {
  for (HermiteSamples<Size>& segment : segments) {
    for (const std::size_t end : {std::size_t{0}, segment.epochs.size() - 1}) {
      const double padded =
          segment.epochs[end] + (end == 0 ? -1 : 1) * end_padding_s / seconds_a_unit;
      const bool is_joint = std::ranges::any_of(segments, [&](const HermiteSamples<Size>& other) {
        return other.object == segment.object && other.epochs.front() <= padded &&
               padded <= other.epochs.back();
      });
      if (is_joint) continue;
      const Words epochs({reinterpret_cast<const char*>(segment.epochs.data()),
                          segment.epochs.size() * sizeof(double)},
                         false);
      segment.move_sample(end, padded, window_at(epochs, nodes, {padded}), seconds_a_unit);
    }
  }
}

}  // namespace cometnav::spice
