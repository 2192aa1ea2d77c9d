// Tells the lit part of a body from the sky, its stars and its noise.
#pragma once

#include <vector>

#include <Eigen/Core>

#include "cometnav/imaging/frame.hpp"

namespace cometnav {
inline namespace landmarks {

struct RimPixel {
  Eigen::Vector2d pixel;
  bool cut = false;  ///< At the frame's edge or beside missing pixels.
};

/// All is empty if the frame shows no body.
struct LitRegion {
  std::vector<RimPixel> rim;   ///< Around each large lit patch.
  std::vector<RimPixel> hull;  ///< The corners of their convex hull.
  /// Around what may or may not be body: specks of light near it, and missing pixels.
  std::vector<Eigen::Vector2d> doubtful;
};

LitRegion find_lit_region(const Frame& frame);

}  // namespace landmarks
}  // namespace cometnav
