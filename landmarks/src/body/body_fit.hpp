// One linearised fit of a rendered body to a window of a frame.
#pragma once

#include <optional>

#include <Eigen/Core>

#include "pixels/opencv_view.hpp"

namespace cometnav {
inline namespace landmarks {

struct BodyWindow {
  Pixels frame;   ///< Above the sky's level, and smoothed.
  Pixels usable;  ///< One or zero.
  double radius_px = 0;
};

struct BodyStep {
  Eigen::Vector2d shift_px;
  double growth = 0;    ///< The share by which the body is larger than rendered.
  double blur_px2 = 0;  ///< To add to the blur's variance.
  Eigen::Matrix2d covariance_px2;
  double correlation = 0;
};

/// `model` is blurred as the frame is thought to be. `centre_px` is where it has the body's origin.
std::optional<BodyStep> fit_body_step(const BodyWindow& window, const Pixels& model,
                                      const Eigen::Vector2d& centre_px);

}  // namespace landmarks
}  // namespace cometnav
