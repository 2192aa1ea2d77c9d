// What SPK, CK and PCK segments share: finding a time among epochs, and polynomials through them.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "cometnav/astro/epoch.hpp"

#include "spice/binary_file.hpp"

namespace cometnav::spice {

/// Seconds or ticks in two parts, so that the time since a nearby epoch keeps all its digits.
struct Instant {
  double whole = 0;
  double rest = 0;

  static Instant of_reading(const Epoch& reading) {
    const double seconds = std::floor(reading - Epoch());
    return {seconds, reading - (Epoch() + seconds)};
  }
  double since(double epoch) const { return (whole - epoch) + rest; }
  bool within(double first, double last, double margin) const {
    return since(first) >= -margin && since(last) <= margin;
  }
};

/// How many of the rising `epochs` are at or before `time`.
std::size_t count_until(const Words& epochs, const Instant& time);

/// The length of the directory that follows `count` epochs.
constexpr std::size_t directory_size(std::size_t count) {
  return (count - 1) / 100;
}

template <int Size>
struct ValueAndRate {
  Eigen::Matrix<double, Size, 1> value = Eigen::Matrix<double, Size, 1>::Zero();
  Eigen::Matrix<double, Size, 1> rate = Eigen::Matrix<double, Size, 1>::Zero();
};

/// Chebyshev records of equal length: three series, or with `rates_stored` six.
ValueAndRate<3> chebyshev_at(const Words& data, const Instant& time, bool rates_stored);
/// Records of six series and any lengths, in what NAIF calls a generic segment.
ValueAndRate<3> uneven_chebyshev_at(const Words& data, const Instant& time);

/// The Lagrange basis of a run of nodes at one time. Sums are taken of differences from the middle
/// node, so that the result is rounded once at its own size.
class Window {
 public:
  static constexpr std::size_t most_nodes = 32;

  /// `size` nodes about the time, moved inwards at the ends; an odd window centres on a node.
  static Window shifted(const Words& epochs, std::size_t size, const Instant& time);
  static Window evenly_spaced(double start, double step, std::size_t count, std::size_t size,
                              const Instant& time);
  /// Up to half of `size` on either side of the time, so fewer at the ends.
  static Window clipped(const Words& epochs, std::size_t size, const Instant& time);

  std::size_t first() const { return first_; }
  std::size_t size() const { return size_; }

  /// `value(i)` is that of node `i` of the window.
  template <int Size, typename Values>
  ValueAndRate<Size> lagrange(const Values& value) const {
    const Eigen::Matrix<double, Size, 1> middle = value(size_ / 2);
    ValueAndRate<Size> sum;
    for (std::size_t i = 0; i < size_; ++i) {
      const Eigen::Matrix<double, Size, 1> difference = value(i) - middle;
      sum.value += basis_[i] * difference;
      sum.rate += basis_rate_[i] * difference;
    }
    sum.value += middle;
    return sum;
  }

  /// H = sum of (y + (y' - 2 y L'(node)) (t - node)) L^2.
  template <int Size, typename Values, typename Rates>
  ValueAndRate<Size> hermite(const Values& value, const Rates& rate) const {
    using Vector = Eigen::Matrix<double, Size, 1>;
    const Vector middle = value(size_ / 2);
    ValueAndRate<Size> sum;
    for (std::size_t i = 0; i < size_; ++i) {
      const Vector difference = value(i) - middle;
      const Vector slope = rate(i) - 2 * rate_at_node_[i] * difference;
      const Vector line = difference + since_[i] * slope;
      sum.value += (basis_[i] * basis_[i]) * line;
      sum.rate += basis_[i] * (basis_[i] * slope + 2 * basis_rate_[i] * line);
    }
    sum.value += middle;
    return sum;
  }

 private:
  template <typename Epochs>
  Window(std::size_t first, std::size_t size, const Epochs& epoch, const Instant& time);

  using PerNode = std::array<double, most_nodes>;
  std::size_t first_;
  std::size_t size_;
  PerNode since_;
  PerNode basis_;
  PerNode basis_rate_;
  PerNode rate_at_node_;
};

/// The mini-segment that holds `time` in a segment of SPK type 19 or CK type 6.
Words mini_segment_at(const Words& data, const Instant& time);
Words mini_segment_bounds(const Words& data);

}  // namespace cometnav::spice
