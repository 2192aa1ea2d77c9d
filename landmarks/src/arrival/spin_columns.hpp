// The order of a SpinBundle's parameters: spin and alignment, then position and departure for each
// frame.
#pragma once

#include <cstddef>

#include <Eigen/Core>

namespace cometnav::spin_column {

inline constexpr Eigen::Index spin = 0;
inline constexpr Eigen::Index alignment = 3;

inline Eigen::Index position(std::size_t frame) {
  return 6 + 6 * static_cast<Eigen::Index>(frame);
}

inline Eigen::Index departure(std::size_t frame) {
  return position(frame) + 3;
}

}  // namespace cometnav::spin_column
