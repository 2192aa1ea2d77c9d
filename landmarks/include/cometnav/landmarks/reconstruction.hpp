// Frames with their poses, and the points of the surface that tie them together: what a bundle
// adjustment leaves, and what other programs exchange. All is in the body frame.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <Eigen/Core>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/landmarks/pose.hpp"
#include "cometnav/odcore/observables.hpp"

namespace cometnav {

struct MapletDatabase;

struct PlacedFrame {
  std::string name;  ///< As in Frame::name, or with the file's extension.
  std::optional<Epoch> time;
  Camera camera;
  Pose pose;
  std::optional<Eigen::Vector3d> towards_sun;
  std::optional<PoseCovariance> covariance;
};

/// Where one frame shows a point.
struct TieObservation {
  std::size_t frame = 0;
  Eigen::Vector2d pixel = Eigen::Vector2d::Zero();
  double sigma_px = 1;
};

/// The grid of the maplet that surrounds a point.
struct TiePatch {
  Eigen::Matrix3d maplet_from_body = Eigen::Matrix3d::Identity();
  double cell_m = 0;
  int cells = 0;  ///< Along each side.
};

struct TiePoint {
  LandmarkId id = 0;
  std::string name;  ///< Where the source has names and not numbers.
  Eigen::Vector3d position_m = Eigen::Vector3d::Zero();
  Eigen::Matrix3d covariance_m2 = Eigen::Matrix3d::Zero();  ///< Zero if it is not known.
  std::vector<TieObservation> observations;                 ///< By frame.
  std::optional<TiePatch> patch;
};

struct Reconstruction {
  std::vector<PlacedFrame> frames;
  std::vector<TiePoint> points;

  std::size_t observations() const;
  /// Measured, less the point under the frame's pose. Nothing if the point is behind the camera.
  std::optional<Eigen::Vector2d> residual_px(const TiePoint& point,
                                             const TieObservation& observation) const;
  /// For each axis.
  double residual_rms_px() const;
};

/// The frames of a database, with the maplets' landmarks as the points.
Reconstruction reconstruction_of(const MapletDatabase& database);

}  // namespace cometnav
