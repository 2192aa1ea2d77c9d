#include "finder/shared_errors.hpp"

#include <cmath>
#include <vector>

#include <Eigen/Cholesky>

#include "kernels/pose_change.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr double least_overlap_exponent = -8;

}  // namespace

PoseCovariance with_shared_errors(const PoseCovariance& formal, const View& view,
                                  std::span<const WindowedSighting> sightings,
                                  const ShapeErrors& shape) {
  // How the pose follows each sighting's whitened error.
  std::vector<Eigen::Matrix<double, 6, 2>> gains;
  double depth_m = 0;
  for (const WindowedSighting& sighting : sightings) {
    const Eigen::Matrix<double, 2, 6> whitened =
        sighting.observation.covariance_px2.llt().matrixL().solve(
            project_point(view.camera, view.pose, sighting.point_m).by_pose);
    gains.emplace_back(formal * whitened.transpose());
    depth_m += view.pose.to_camera(sighting.point_m).z() / static_cast<double>(sightings.size());
  }
  PoseCovariance crossed = PoseCovariance::Zero();
  for (std::size_t i = 0; i < sightings.size(); ++i) {
    Eigen::Matrix<double, 6, 2> others = Eigen::Matrix<double, 6, 2>::Zero();
    for (std::size_t j = 0; j < i; ++j) {
      const double exponent =
          -(sightings[i].observation.pixel - sightings[j].observation.pixel).squaredNorm() /
          (2 * (std::pow(sightings[i].window_px, 2) + std::pow(sightings[j].window_px, 2)));
      if (exponent > least_overlap_exponent) others += std::exp(exponent) * gains[j];
    }
    crossed += gains[i] * others.transpose();
  }

  PoseCovariance covariance = formal + crossed + crossed.transpose();
  const Eigen::Vector3d by_scale_m = shape.scale_sigma * view.pose.position_m;
  const Eigen::Vector3d by_focal_length_m =
      view.camera.focal_length_relative_sigma * depth_m * view.pose.camera_from_body.row(2);
  covariance.topLeftCorner<3, 3>() +=
      std::pow(shape.shift_sigma_m, 2) * Eigen::Matrix3d::Identity() +
      by_scale_m * by_scale_m.transpose() + by_focal_length_m * by_focal_length_m.transpose();
  return covariance;
}

UncertainPose in_body_frame(const UncertainPose& on_shape, const Eigen::Vector3d& miss_rad,
                            double pointing_sigma_rad, double turn_sigma_rad) {
  const auto& [pose, covariance] = on_shape;
  const double share = 1 / (1 + std::pow(pointing_sigma_rad / turn_sigma_rad, 2));
  Pose turned{internal::rotation_by(-share * miss_rad) * pose.camera_from_body};
  turned.position_m = turned.camera_from_body.transpose() * pose.camera_from_body * pose.position_m;

  Eigen::Matrix<double, 6, 3> by_turn;
  by_turn << internal::cross_matrix(pose.position_m) * pose.camera_from_body.transpose(),
      Eigen::Matrix3d::Identity();
  PoseCovariance by_pose = PoseCovariance::Identity();
  by_pose.rightCols<3>() -= share * by_turn;
  // The miss tells the difference of the two errors, and leaves this much of each.
  const double unknown_rad2 = (1 - share) * turn_sigma_rad * turn_sigma_rad;
  return {turned, by_pose * covariance * by_pose.transpose() +
                      unknown_rad2 * by_turn * by_turn.transpose()};
}

}  // namespace landmarks
}  // namespace cometnav
