// Between pixels and the sky. An astrometric direction is one as a catalogue has it; the camera
// sees it displaced by the aberration of the observer's motion.
#pragma once

#include <optional>

#include <Eigen/Core>

#include "cometnav/astro/trajectory.hpp"
#include "cometnav/imaging/camera.hpp"
#include "cometnav/odcore/observables.hpp"

namespace cometnav {

struct SkyView {
  Camera camera;
  Eigen::Matrix3d camera_from_j2000 = Eigen::Matrix3d::Identity();  ///< Free of aberration.
  /// Of a small turn about the camera's axes.
  Eigen::Matrix3d attitude_covariance_rad2 = Eigen::Matrix3d::Zero();
  /// From the solar system's barycentre. Without it there is no aberration and no parallax.
  std::optional<Trajectory::State> observer;

  /// A unit vector.
  Eigen::Vector3d astrometric_direction(const Eigen::Vector2d& pixel) const;
  std::optional<Eigen::Vector2d> pixel_of(const Eigen::Vector3d& astrometric) const;
  /// Its covariance holds the attitude's too.
  DirectionObservation direction_at(const Epoch& time, const Eigen::Vector2d& pixel,
                                    const Eigen::Matrix2d& covariance_px2) const;
};

}  // namespace cometnav
