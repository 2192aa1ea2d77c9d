// Random values that depend on a seed alone: not on the standard library, nor on threads.
#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>

#include <Eigen/Core>

namespace cometnav::internal {

/// A seed for one purpose, from a seed and a tag. SplitMix64's mixing function (Steele, Lea and
/// Flood 2014).
inline std::uint64_t derive_seed(std::uint64_t seed, std::uint64_t tag) {
  std::uint64_t bits = seed + (tag + 1) * 0x9E3779B97F4A7C15;
  bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
  bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
  return bits ^ bits >> 31;
}

/// Between 0 and 1, and neither.
inline double unit_interval(std::uint64_t bits) {
  return (static_cast<double>(bits >> 11) + 0.5) * 0x1p-53;
}

class Random {
 public:
  explicit Random(std::uint64_t seed) : seed_(seed) {}

  double uniform(double low = 0, double high = 1) {
    return low + (high - low) * unit_interval(derive_seed(seed_, drawn_++));
  }

  double normal() {
    const double radius = std::sqrt(-2 * std::log(uniform()));
    return radius * std::cos(2 * std::numbers::pi * uniform());
  }

  Eigen::Vector3d normal_vector() {
    Eigen::Vector3d vector;
    for (double& value : vector) value = normal();
    return vector;
  }

  Eigen::Vector3d in_unit_ball() {
    const double radius = std::cbrt(uniform());
    return radius * normal_vector().normalized();
  }

 private:
  std::uint64_t seed_;
  std::uint64_t drawn_ = 0;
};

}  // namespace cometnav::internal
