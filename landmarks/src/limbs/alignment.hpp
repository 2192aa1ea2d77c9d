// Finds where the cameras were from the limbs alone. Of the planes through two cameras, two touch
// the body. Where the Sun lights the point of contact in both frames, each frame has a ray through
// it, and those rays must meet:
//
//   (p_j - p_i) . (r_i x r_j) = 0.
//
// That holds for any shape. An ellipsoid, fitted at the same time, loosely holds what it leaves
// free.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include <Eigen/Core>

#include "limbs/limbs.hpp"

namespace cometnav {
inline namespace landmarks {

/// The points centre + axes u, for |u| <= 1.
struct Ellipsoid {
  Eigen::Vector3d centre_m = Eigen::Vector3d::Zero();
  Eigen::Matrix3d axes_m = Eigen::Matrix3d::Identity();  ///< Symmetric.
};

struct LimbAlignment {
  Ellipsoid ellipsoid;
  /// Of each camera whose outline fits the others.
  std::vector<std::optional<Eigen::Vector3d>> positions_m;
};

inline constexpr std::size_t least_outlines = 4;

/// Gives no positions if fewer than `least_outlines` fit, or fewer than half.
LimbAlignment align_limbs(std::span<const Outline> outlines);

}  // namespace landmarks
}  // namespace cometnav
