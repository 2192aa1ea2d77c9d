#pragma once

#include <cstdint>
#include <random>

#include <Eigen/Core>

namespace cometnav {

/// The random numbers of one trial. They depend on the seed and the trial's number alone.
class Draws {
 public:
  Draws(std::uint64_t seed, std::uint64_t trial) {
    std::seed_seq words{seed & 0xFFFFFFFF, seed >> 32, trial};
    engine_.seed(words);
  }

  double uniform(double low, double high) {
    return std::uniform_real_distribution(low, high)(engine_);
  }
  double normal() { return normal_(engine_); }

  Eigen::Vector3d normal_vector() {
    Eigen::Vector3d vector;
    for (double& value : vector) value = normal();
    return vector;
  }

  Eigen::Vector3d in_unit_ball() {
    const double radius = std::cbrt(uniform(0, 1));
    return radius * normal_vector().normalized();
  }

 private:
  std::mt19937 engine_;
  std::normal_distribution<double> normal_;
};

}  // namespace cometnav
