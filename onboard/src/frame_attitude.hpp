// What is known of one frame's attitude, and how.
#pragma once

#include <Eigen/Core>

namespace cometnav::onboard {

struct FrameAttitude {
  enum class Origin { spacecraft, stars, unknown };

  Origin origin = Origin::spacecraft;
  /// The best estimate. The spacecraft's is turned by the camera's mounting.
  Eigen::Matrix3d camera_from_j2000 = Eigen::Matrix3d::Identity();
  Eigen::Vector3d sigma_rad = Eigen::Vector3d::Zero();  ///< About the camera's axes.

  /// Of the boresight, along the worse axis.
  double aim_sigma_rad() const { return sigma_rad.head<2>().maxCoeff(); }
};

}  // namespace cometnav::onboard
