// New bright spots between two frames of one site, such as a lander. The earlier frame is carried
// over the shape into the later one's view and light, registered to it patch by patch, and taken
// away.
#pragma once

#include <vector>

#include <Eigen/Core>

#include "cometnav/landmarks/render.hpp"

namespace cometnav {

struct ChangeOptions {
  Reflectance reflectance;
  double least_sigmas = 6;  ///< Of the difference's own scatter nearby.
};

struct NewSpot {
  Eigen::Vector2d pixel;       ///< In the later frame.
  Eigen::Vector3d position_m;  ///< On the shape, in the body frame.
  double excess_dn = 0;  ///< Over the most that the earlier frame explains, slightly smoothed.
  double sigmas = 0;
};

struct ChangeSummary {
  std::vector<NewSpot> spots;  ///< The most significant first.
  int pixels_compared = 0;     ///< Those lit and in sight in both frames.
  /// The earlier frame as the later one should look; not finite where there is no comparison.
  Image<float> expected;
};

/// The frames should be cleaned, and the views fitted to them, as LandmarkFinder does.
ChangeSummary find_new_spots(const Terrain& terrain, const Frame& before, const View& before_view,
                             const Frame& after, const View& after_view,
                             const ChangeOptions& options = {});

}  // namespace cometnav
