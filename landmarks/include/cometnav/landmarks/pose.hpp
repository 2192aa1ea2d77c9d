// A camera's place and attitude relative to a body. Part of cometnav::landmarks_kernels.
#pragma once

#include <algorithm>
#include <cmath>

#include <Eigen/Core>

#include "cometnav/imaging/camera.hpp"

namespace cometnav {

/// Where a camera is and how it is turned, in the body frame.
struct Pose {
  Eigen::Matrix3d camera_from_body = Eigen::Matrix3d::Identity();
  Eigen::Vector3d position_m = Eigen::Vector3d::Zero();

  /// A point of the body, in the camera frame.
  Eigen::Vector3d to_camera(const Eigen::Vector3d& point_m) const {
    return camera_from_body * (point_m - position_m);
  }
};

/// Of a shift of a camera in the body frame, in metres, then a turn about its own axes.
using PoseCovariance = Eigen::Matrix<double, 6, 6>;

/// All that decides how the body looks in a frame.
struct View {
  Camera camera;
  Pose pose;
  Eigen::Vector3d towards_sun = Eigen::Vector3d::UnitX();  ///< A unit vector in the body frame.

  /// The phase angle on the boresight.
  double phase_rad() const {
    return std::acos(std::clamp(-pose.camera_from_body.row(2).dot(towards_sun), -1.0, 1.0));
  }
};

}  // namespace cometnav
