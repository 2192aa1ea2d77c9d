// What the image modules measure and the filter consumes.
#pragma once

#include <cstdint>

#include <Eigen/Core>

#include "cometnav/astro/epoch.hpp"

namespace cometnav {

using LandmarkId = std::int64_t;

/// A fixed point of the body.
struct Landmark {
  LandmarkId id = 0;
  Eigen::Vector3d position_m = Eigen::Vector3d::Zero();  ///< In the body frame.
};

/// Where a frame shows a landmark, as measured.
struct LandmarkObservation {
  Epoch time;
  LandmarkId landmark = 0;
  Eigen::Vector2d pixel = Eigen::Vector2d::Zero();  ///< (sample, line)
  Eigen::Matrix2d covariance_px2 = Eigen::Matrix2d::Identity();
  /// The same as (x/z, y/z) in the camera frame, free of distortion (Godard et al. 2015, eq. 12).
  Eigen::Vector2d plane = Eigen::Vector2d::Zero();
  Eigen::Matrix2d plane_covariance = Eigen::Matrix2d::Identity();
};

/// The direction of a body's centre on the sky, in J2000.
struct DirectionObservation {
  Epoch time;
  double ra_rad = 0;
  double dec_rad = 0;
  /// Of (ra cos dec, dec).
  Eigen::Matrix2d covariance_rad2 = Eigen::Matrix2d::Identity();
};

}  // namespace cometnav
