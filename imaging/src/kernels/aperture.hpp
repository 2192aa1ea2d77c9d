// The light within a circle, above the level of a ring around it.
#pragma once

#include <optional>
#include <span>

#include "cometnav/internal/target_locator.hpp"

namespace cometnav::internal {

struct ApertureLight {
  Eigen::Vector2d centre_px = Eigen::Vector2d::Zero();  ///< Of the pixels that are clearly lit.
  int lit_pixels = 0;
  double signal_dn = 0;
  double sigma_dn = 0;
  double peak_dn = 0;
  bool saturated = false;
  bool cut = false;  ///< Its light reaches the frame's edge, or missing pixels.
};

/// How many values the workspace of the next two functions holds.
std::size_t aperture_workspace_size(int width, int height);

ApertureLight measure_aperture(const TargetScene& scene, const Eigen::Vector2d& centre_px,
                               double radius_px, std::span<float> workspace);

/// The middle of the brightest square of the body's size, within the search along each axis.
/// Features a pixel wide count for nothing.
std::optional<Eigen::Vector2d> brightest_patch(const TargetScene& scene,
                                               std::span<float> workspace);

}  // namespace cometnav::internal
