// Random cases from fixed seeds. A failure names its seed.
#pragma once

#include <cmath>
#include <cstdint>
#include <random>

#include <Eigen/Geometry>
#include <gtest/gtest.h>

#include "cometnav/astro/epoch.hpp"

namespace cometnav::test {

/// Without the standard distributions, whose results differ between libraries.
class Draws {
 public:
  explicit Draws(std::uint64_t seed) : engine_(seed) {}

  double between(double low, double high) {
    return low + (high - low) * std::ldexp(static_cast<double>(engine_() >> 11), -53);
  }
  double log_between(double low, double high) { return low * std::pow(high / low, between(0, 1)); }
  int below(int count) { return static_cast<int>(engine_() % count); }
  template <typename Value>
  Value one_of(std::initializer_list<Value> values) {
    return values.begin()[engine_() % values.size()];
  }

  Eigen::Vector3d vector(double size) {
    return Eigen::Vector3d{between(-size, size), between(-size, size), between(-size, size)};
  }
  Eigen::Matrix3d rotation() {
    const Eigen::Vector3d axis = vector(1).normalized();
    return Eigen::AngleAxisd(between(-3.14, 3.14), axis).toRotationMatrix();
  }
  /// A whole second from 1975 to 2050.
  Epoch second() { return Epoch() + std::round(between(-7.8e8, 1.5e9)); }
  TimeScale scale() { return static_cast<TimeScale>(below(4)); }

 private:
  std::mt19937_64 engine_;
};

/// Stops at the first seed that fails.
template <typename Property>
void for_seeds(int count, const Property& property) {
  for (int seed = 1; seed <= count && !testing::Test::HasFailure(); ++seed) {
    SCOPED_TRACE(testing::Message() << "seed " << seed);
    Draws draws(seed);
    property(draws);
  }
}

}  // namespace cometnav::test
