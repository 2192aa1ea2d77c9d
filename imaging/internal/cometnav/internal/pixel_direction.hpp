// From a pixel to a direction observable, on board and on the ground. With J the change of the
// direction towards east and north across one pixel, and T its change for a small turn of the
// camera,
//
//   covariance = J pixel_covariance J^T + T attitude_covariance T^T.
//
// All is inline, so kernels may use it.
#pragma once

#include <cmath>
#include <numbers>

#include <Eigen/Geometry>

#include "cometnav/internal/rotation.hpp"
#include "cometnav/odcore/observables.hpp"

namespace cometnav::internal {

/// `sight_of` gives the unit vector in J2000 that a pixel sees. The time is left unset.
template <typename SightOf>
DirectionObservation direction_of_pixel(const SightOf& sight_of, const Eigen::Vector2d& pixel,
                                        const Eigen::Matrix2d& covariance_px2,
                                        const Eigen::Matrix3d& camera_from_j2000,
                                        const Eigen::Matrix3d& attitude_covariance_rad2) {
  const Eigen::Vector3d sight = sight_of(pixel);
  DirectionObservation seen{.ra_rad = std::atan2(sight.y(), sight.x()),
                            .dec_rad = std::atan2(sight.z(), sight.head<2>().norm())};
  if (seen.ra_rad < 0) seen.ra_rad += 2 * std::numbers::pi;

  const Eigen::Vector3d east = east_at(seen.ra_rad);
  Eigen::Matrix<double, 2, 3> sky;
  sky << east.transpose(), sight.cross(east).transpose();
  Eigen::Matrix2d by_pixel;
  for (int axis = 0; axis < 2; ++axis) {
    const Eigen::Vector2d half = Eigen::Vector2d::Unit(axis) / 2;
    by_pixel.col(axis) = sky * (sight_of(pixel + half) - sight_of(pixel - half));
  }
  const Eigen::Matrix<double, 2, 3> by_turn =
      sky * cross_matrix(sight) * camera_from_j2000.transpose();
  seen.covariance_rad2 = by_pixel * covariance_px2 * by_pixel.transpose() +
                         by_turn * attitude_covariance_rad2 * by_turn.transpose();
  return seen;
}

}  // namespace cometnav::internal
