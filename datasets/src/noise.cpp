#include "noise.hpp"

namespace cometnav {
inline namespace datasets {

std::uint64_t derive_seed(std::uint64_t seed, const Eigen::Array3i& cell) {
  const Eigen::Array<std::uint64_t, 3, 1> index = cell.cast<std::uint64_t>();
  return derive_seed(seed, index.x() + (index.y() << 21) + (index.z() << 42));
}

double smooth_noise(std::uint64_t seed, const Eigen::Vector3d& point) {
  const Eigen::Array3d floor = point.array().floor();
  const Eigen::Array3d t = point.array() - floor;
  const Eigen::Array3d blend = t * t * (3 - 2 * t);
  double sum = 0;
  for (int corner = 0; corner < 8; ++corner) {
    const Eigen::Array3i side(corner & 1, corner >> 1 & 1, corner >> 2);
    const double weight = (1 - side.cast<double>() - blend).abs().prod();
    sum += weight * internal::unit_interval(derive_seed(seed, floor.cast<int>() + side));
  }
  return 2 * sum - 1;
}

}  // namespace datasets
}  // namespace cometnav
