// Where a body's centre of mass lies in a frame, when the body is resolved but too small for
// landmarks. The whole rendered body, limb and shadows, is fitted to the frame: its place, its
// size, the optics' blur, and its brightness from part to part. docs/reference/directions.md has
// the accuracy.
#pragma once

#include <string>

#include <Eigen/Core>

#include "cometnav/landmarks/render.hpp"

namespace cometnav {

struct BodyMatch {
  bool matched = false;
  std::string reason;                               ///< Why not.
  Eigen::Vector2d pixel = Eigen::Vector2d::Zero();  ///< Of the body frame's origin.
  Eigen::Matrix2d covariance_px2 = Eigen::Matrix2d::Identity();
  double range_m = 0;
  double correlation = 0;  ///< Of the frame's fine detail with the model's.
};

/// `frame` should be cleaned. Of `predicted`, the attitude and the Sun are taken as they are, and
/// the range as good to a tenth. The lit body's middle should lie within a radius of `light_px`.
BodyMatch match_body(const Terrain& terrain, const View& predicted, const Frame& frame,
                     const Eigen::Vector2d& light_px, const Reflectance& reflectance = {});

}  // namespace cometnav
