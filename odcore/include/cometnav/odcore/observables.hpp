// What the image modules measure and the filter consumes.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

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

/// The correlation between the errors of any two landmarks in one image, as measured for landmarks
/// that are matched against a mesh.
inline constexpr double default_image_correlation = 0.05;

/// The landmarks of one frame, with the pointing as the spacecraft knew it: not a fitted one.
struct ImageObservation {
  std::string name;
  std::string camera;
  Epoch time;
  Eigen::Matrix3d camera_from_j2000 = Eigen::Matrix3d::Identity();
  /// The camera from the spacecraft's centre of mass, in the camera's axes.
  Eigen::Vector3d camera_offset_m = Eigen::Vector3d::Zero();
  double pixel_rad = 1;  ///< Only for stating residuals.
  std::vector<LandmarkObservation> landmarks;
};

/// The spacecraft from the body's centre, in J2000.
struct PositionObservation {
  Epoch time;
  Eigen::Vector3d position_m = Eigen::Vector3d::Zero();
  Eigen::Vector3d sigma_m = Eigen::Vector3d::Ones();
};

/// The astrometric direction of a body's centre, in J2000: as read against catalogue stars.
struct DirectionObservation {
  Epoch time;
  double ra_rad = 0;
  double dec_rad = 0;
  /// Of (ra cos dec, dec).
  Eigen::Matrix2d covariance_rad2 = Eigen::Matrix2d::Identity();
  /// The aberration is still in it: it is from the spacecraft's own attitude, with no stars.
  bool apparent = false;
};

}  // namespace cometnav
