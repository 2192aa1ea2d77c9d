// The light within a circle, above the level of a ring around it.
#pragma once

#include <optional>

#include "cometnav/imaging/frame.hpp"

namespace cometnav {

struct ApertureLight {
  Eigen::Vector2d centre_px = Eigen::Vector2d::Zero();  ///< Of the pixels that are clearly lit.
  int lit_pixels = 0;
  double signal_dn = 0;
  double sigma_dn = 0;
  bool saturated = false;
  bool cut = false;  ///< Its light reaches the frame's edge, or missing pixels.
};

ApertureLight measure_aperture(const Frame& frame, const Eigen::Vector2d& centre_px,
                               double radius_px);

/// The middle of the brightest square of this side, within `search_px` of `near` along each axis.
/// Features a pixel wide count for nothing.
std::optional<Eigen::Vector2d> brightest_patch(const Frame& frame, double side_px,
                                               const std::optional<Eigen::Vector2d>& near,
                                               double search_px);

}  // namespace cometnav
