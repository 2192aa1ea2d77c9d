// Random values that depend on a seed alone: not on the standard library, nor on threads.
#pragma once

#include <cstdint>

#include <Eigen/Core>

namespace cometnav {

/// A seed for one purpose, from a seed and a tag.
std::uint64_t derive_seed(std::uint64_t seed, std::uint64_t tag);
std::uint64_t derive_seed(std::uint64_t seed, const Eigen::Array3i& cell);

class Random {
 public:
  explicit Random(std::uint64_t seed) : seed_(seed) {}

  double uniform(double low = 0, double high = 1);
  double normal();
  Eigen::Vector3d normal_vector();

 private:
  std::uint64_t seed_;
  std::uint64_t drawn_ = 0;
};

/// Smooth noise in space, within -1 and 1, that varies over a distance of one.
double smooth_noise(std::uint64_t seed, const Eigen::Vector3d& point);

}  // namespace cometnav
