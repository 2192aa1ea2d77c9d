// Random values in space.
#pragma once

#include <cstdint>

#include <Eigen/Core>

#include "cometnav/internal/random.hpp"

namespace cometnav {
inline namespace datasets {

using internal::derive_seed;
using internal::Random;

/// A seed for one cell of a grid.
std::uint64_t derive_seed(std::uint64_t seed, const Eigen::Array3i& cell);

/// Smooth noise in space, within -1 and 1, that varies over a distance of one.
double smooth_noise(std::uint64_t seed, const Eigen::Vector3d& point);

}  // namespace datasets
}  // namespace cometnav
