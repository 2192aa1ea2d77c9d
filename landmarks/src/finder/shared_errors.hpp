// Errors that a frame's landmarks have in common, which no number of them averages down.
#pragma once

#include <span>
#include <utility>

#include "cometnav/landmarks/finder.hpp"

namespace cometnav {
inline namespace landmarks {

/// One sighting of a pose fit, with the sigma of the window that it was measured in.
struct WindowedSighting {
  Eigen::Vector3d point_m;
  LandmarkObservation observation;
  double window_px = 0;
};

/// From the `formal` covariance of the pose in `view`, as fitted to these sightings. Two errors are
/// correlated as their Gaussian windows overlap, by exp(-d^2 / (2 w1^2 + 2 w2^2)). A shift or a
/// scale of the shape moves the camera alike, and the focal length moves it along the boresight.
PoseCovariance with_shared_errors(const PoseCovariance& formal, const View& view,
                                  std::span<const WindowedSighting> sightings,
                                  const ShapeErrors& shape);

using UncertainPose = std::pair<Pose, PoseCovariance>;

/// A pose against a shape misses the stated pointing by `miss_rad`, through the errors of that
/// pointing and of the shape's axes. This turns it about the origin by the latter's share.
UncertainPose in_body_frame(const UncertainPose& on_shape, const Eigen::Vector3d& miss_rad,
                            double pointing_sigma_rad, double turn_sigma_rad);

}  // namespace landmarks
}  // namespace cometnav
