// Small changes of a pose: a shift in the body frame, then a turn about the camera's own axes.
#pragma once

#include <optional>

#include "cometnav/internal/rotation.hpp"
#include "cometnav/landmarks/pose.hpp"

namespace cometnav {
inline namespace landmarks {

using PoseChange = Eigen::Matrix<double, 6, 1>;

inline Pose changed_pose(const Pose& pose, const PoseChange& change) {
  return {internal::rotation_by(change.tail<3>()) * pose.camera_from_body,
          pose.position_m + change.head<3>()};
}

inline PoseChange pose_change(const Pose& from, const Pose& to) {
  return (PoseChange() << to.position_m - from.position_m,
          internal::turn_of(to.camera_from_body * from.camera_from_body.transpose()))
      .finished();
}

struct PointProjection {
  std::optional<Eigen::Vector2d> pixel;
  /// Zero without a pixel. By the point itself, they are minus the first three columns.
  Eigen::Matrix<double, 2, 6> by_pose;
};

inline PointProjection project_point(const Camera& camera, const Pose& pose,
                                     const Eigen::Vector3d& point_m) {
  const Eigen::Vector3d in_camera_m = pose.to_camera(point_m);
  Eigen::Matrix<double, 2, 3> partials = Eigen::Matrix<double, 2, 3>::Zero();
  PointProjection projection{camera.project(in_camera_m, &partials)};
  projection.by_pose << -partials * pose.camera_from_body,
      -partials * internal::cross_matrix(in_camera_m);
  return projection;
}

/// What one pixel spans at a point.
inline double pixel_at_m(const View& view, const Eigen::Vector3d& point_m) {
  return (view.pose.position_m - point_m).norm() * view.camera.pixel_angle_rad();
}

}  // namespace landmarks
}  // namespace cometnav
