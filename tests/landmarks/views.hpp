#pragma once

#include "cometnav/landmarks/pose.hpp"

namespace cometnav::test {

inline Camera square_camera(int side, double focal_px) {
  return {side, side, Eigen::Vector2d::Constant((side - 1) / 2.0),
          focal_px * Eigen::Matrix2d::Identity()};
}

/// On the -x axis, looking at the origin, with samples along y and lines along z.
inline Pose looking_along_x(double range_m) {
  return {Eigen::Matrix3d{{0, 1, 0}, {0, 0, 1}, {1, 0, 0}}, {-range_m, 0, 0}};
}

}  // namespace cometnav::test
