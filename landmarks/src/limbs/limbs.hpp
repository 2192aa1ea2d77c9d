// A first shape where there is none: an ellipsoid, carved by the limbs of frames of the whole body.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cometnav/landmarks/render.hpp"

namespace cometnav {
inline namespace landmarks {

/// A ray that grazes the lit part of the body, in the body frame.
struct LimbRay {
  Eigen::Vector3d direction;
  bool cut = false;  ///< At the frame's edge or beside missing pixels: the body may go on.
};

/// What one frame says of the body's outline. Small, so that hundreds can be kept.
struct Outline {
  View predicted;
  std::string objection;  ///< Why the frame is of no use; empty if it is.

  /// Around the convex hull of the lit pixels.
  std::vector<LimbRay> rays;
  /// The axes of a pinhole that looks at the lit part, with x towards the Sun.
  Eigen::Matrix3d chart_from_body = Eigen::Matrix3d::Identity();
  double extent_rad = 0;  ///< Of the lit part. The chart reaches this far from its centre.
  /// How deep each cell of the chart lies in sky that is surely empty; negative elsewhere.
  Image<float> clearance_rad;

  /// How deep a point lies in empty sky, for a camera at that place. Nothing off the chart.
  std::optional<double> clearance_m(const Eigen::Vector3d& camera_m,
                                    const Eigen::Vector3d& point_m) const;
};

Outline outline_of(const Frame& frame, const View& predicted);

struct CarvedShape {
  Mesh mesh;           ///< Closed. Empty if there is none,
  std::string reason;  ///< and then why.
  /// For each outline that fits the others, the predicted pose moved so that it does.
  std::vector<std::optional<Pose>> poses;
};

CarvedShape carve_shape(std::span<const Outline> outlines);

}  // namespace landmarks
}  // namespace cometnav
