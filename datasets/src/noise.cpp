#include "noise.hpp"

#include <cmath>
#include <numbers>

namespace cometnav {
namespace {

double unit_interval(std::uint64_t bits) {
  return (static_cast<double>(bits >> 11) + 0.5) * 0x1p-53;
}

}  // namespace

// SplitMix64's mixing function (Steele, Lea and Flood 2014).
std::uint64_t derive_seed(std::uint64_t seed, std::uint64_t tag) {
  std::uint64_t bits = seed + (tag + 1) * 0x9E3779B97F4A7C15;
  bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
  bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
  return bits ^ bits >> 31;
}

std::uint64_t derive_seed(std::uint64_t seed, const Eigen::Array3i& cell) {
  const Eigen::Array<std::uint64_t, 3, 1> index = cell.cast<std::uint64_t>();
  return derive_seed(seed, index.x() + (index.y() << 21) + (index.z() << 42));
}

double Random::uniform(double low, double high) {
  return low + (high - low) * unit_interval(derive_seed(seed_, drawn_++));
}

double Random::normal() {
  const double radius = std::sqrt(-2 * std::log(uniform()));
  return radius * std::cos(2 * std::numbers::pi * uniform());
}

Eigen::Vector3d Random::normal_vector() {
  Eigen::Vector3d vector;
  for (double& value : vector) value = normal();
  return vector;
}

double smooth_noise(std::uint64_t seed, const Eigen::Vector3d& point) {
  const Eigen::Array3d floor = point.array().floor();
  const Eigen::Array3d t = point.array() - floor;
  const Eigen::Array3d blend = t * t * (3 - 2 * t);
  double sum = 0;
  for (int corner = 0; corner < 8; ++corner) {
    const Eigen::Array3i side(corner & 1, corner >> 1 & 1, corner >> 2);
    const double weight = (1 - side.cast<double>() - blend).abs().prod();
    sum += weight * unit_interval(derive_seed(seed, floor.cast<int>() + side));
  }
  return 2 * sum - 1;
}

}  // namespace cometnav
