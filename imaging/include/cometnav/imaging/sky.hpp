// Between pixels and the sky. An astrometric direction is one as a catalogue has it; the camera
// sees it displaced by the aberration of the observer's motion.
#pragma once

#include <filesystem>
#include <optional>

#include <Eigen/Core>

#include "cometnav/astro/trajectory.hpp"
#include "cometnav/imaging/camera.hpp"
#include "cometnav/imaging/frame.hpp"
#include "cometnav/odcore/observables.hpp"

namespace cometnav {

struct SkyView {
  Camera camera;
  Eigen::Matrix3d camera_from_j2000 = Eigen::Matrix3d::Identity();  ///< Free of aberration.
  /// Of a small turn about the camera's axes.
  Eigen::Matrix3d attitude_covariance_rad2 = Eigen::Matrix3d::Zero();
  /// From the solar system's barycentre. Without it there is no aberration and no parallax.
  std::optional<Trajectory::State> observer;
  /// What the errors of a camera fitted to this frame add to any pixel's variance, on each axis.
  double camera_variance_px2 = 0;

  /// A unit vector.
  Eigen::Vector3d astrometric_direction(const Eigen::Vector2d& pixel) const;
  std::optional<Eigen::Vector2d> pixel_of(const Eigen::Vector3d& astrometric) const;
  /// Its covariance holds the attitude's too.
  DirectionObservation direction_at(const Epoch& time, const Eigen::Vector2d& pixel,
                                    const Eigen::Matrix2d& covariance_px2) const;
};

/// Where a moving observer sees an astrometric direction, and the inverse. Both give unit vectors.
Eigen::Vector3d apparent_from_astrometric(const Eigen::Vector3d& astrometric,
                                          const std::optional<Trajectory::State>& observer);
Eigen::Vector3d astrometric_from_apparent(const Eigen::Vector3d& apparent,
                                          const std::optional<Trajectory::State>& observer);

/// The camera from the solar system's barycentre; nothing unless its velocity is known. The Sun
/// stands in for the barycentre where only its position is given.
std::optional<Trajectory::State> observer_of(const FrameGeometry& geometry);

/// The Earth's centre and the Sun from the barycentre, by ERFA's series: for 1900 to 2100.
Trajectory::State barycentric_earth(const Epoch& time);
Trajectory::State barycentric_sun(const Epoch& time);

/// The camera from the barycentre, out of a table: its own state there (ssb_x_m, ...), or the Sun's
/// track from a body (sun_x_m, ...), with the camera's from that body if it is there too.
/// Throws InputError.
Trajectory read_observer_track(const std::filesystem::path& file);

}  // namespace cometnav
