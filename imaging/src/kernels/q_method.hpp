// Davenport's solution of Wahba's problem: the rotation that best turns one set of unit vectors
// into another. It is never a reflection.
#pragma once

#include <Eigen/Core>

namespace cometnav::imaging {

/// `profile` is the sum of weight * seen * reference^T. Returns seen_from_reference.
Eigen::Matrix3d q_method(const Eigen::Matrix3d& profile);

}  // namespace cometnav::imaging
