#pragma once

#include <Eigen/Geometry>

namespace cometnav {
inline namespace datasets {

/// camera_from_j2000, with the boresight on a target and the x axis square to the Sun, as solar
/// arrays ask.
inline Eigen::Matrix3d camera_axes_for(const Eigen::Vector3d& line_of_sight,
                                       const Eigen::Vector3d& sun) {
  Eigen::Matrix3d camera_from_j2000;
  const Eigen::Vector3d z = line_of_sight.normalized();
  const Eigen::Vector3d x = sun.cross(z).normalized();
  camera_from_j2000 << x.transpose(), z.cross(x).transpose(), z.transpose();
  return camera_from_j2000;
}

}  // namespace datasets
}  // namespace cometnav
