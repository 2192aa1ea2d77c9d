// Images leave the body frame's origin, axes and scale free. This chooses them.
#pragma once

#include <cmath>
#include <span>

#include <Eigen/Core>

#include "cometnav/landmarks/maplet.hpp"
#include "cometnav/landmarks/reconstruction.hpp"

#include "arrival/spin_model.hpp"

namespace cometnav {
inline namespace landmarks {

/// new = scale turn (old - origin).
struct FrameChange {
  Eigen::Matrix3d turn = Eigen::Matrix3d::Identity();
  Eigen::Vector3d origin_m = Eigen::Vector3d::Zero();
  double scale = 1;

  void apply(Eigen::Vector3d& point_m) const { point_m = scale * turn * (point_m - origin_m); }
  void apply(Pose& pose) const;
  void apply(PoseCovariance& covariance) const;
  void apply(Mesh& mesh) const;
  void apply(Reconstruction& network) const;
  void apply(MapletDatabase& database) const;
  void apply(SpinModel& model) const;
};

struct PointExtent {
  Eigen::Vector3d centre_m;  ///< The median on each axis.
  double radius_m = 0;       ///< The median distance from there.

  /// The typical distance from the origin.
  double from_origin_m() const { return std::hypot(radius_m, centre_m.norm()); }
};

/// There must be some.
PointExtent extent_of(std::span<const TiePoint> points);

struct BodyFrame {
  FrameChange change;
  double axis_sigma_m = 0;
  /// How far the stated positions lie from the fitted ones, on each axis, as a share of the range.
  double position_misfit_share = 0;
};

/// z is the pole, x is nearest to `length`, and the origin is the point of the axis of spin that is
/// level with `centre_m`. The scale is that of the stated ranges. Only the `placed` frames count.
BodyFrame choose_body_frame(const SpinModel& model, std::span<const std::size_t> placed,
                            const Eigen::Vector3d& centre_m, double radius_m,
                            const Eigen::Vector3d& length);

}  // namespace landmarks
}  // namespace cometnav
