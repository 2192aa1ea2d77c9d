// How the filter's three terms of a camera's alignment turn it.
#pragma once

#include <Eigen/Core>

namespace cometnav::internal {

/// The alignment is a shift of the image along x and y, and a turn about z.
inline Eigen::Matrix3d turn_from_alignment() {
  return Eigen::Matrix3d{{0, -1, 0}, {1, 0, 0}, {0, 0, 1}};
}

}  // namespace cometnav::internal
