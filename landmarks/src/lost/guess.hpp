// The searches compare a chart with distant views of the whole body, turned, scaled and shifted.
#pragma once

#include <complex>
#include <vector>

#include "lost/chart.hpp"

namespace cometnav {
inline namespace landmarks {

struct Guess {
  Pose pose;
  Eigen::Vector3d towards_sun;
  double score = 0;  ///< Comparable within one step of a search.
};

/// Its field just holds the body.
Camera distant_camera(int side_px);

/// From `count` directions spread evenly, less those that show little lit ground.
std::vector<View> distant_views(const Terrain& terrain, const Eigen::Vector3d& towards_sun,
                                int count, int side_px);

/// A step d about `in_view` is a step `factor` d about `in_chart`; pixels are x + i y.
struct Likeness {
  Eigen::Vector2d in_view;
  Eigen::Vector2d in_chart;
  std::complex<double> factor;
};

/// The pose from which the chart's camera sees that.
Pose pose_from(const Terrain& terrain, const View& distant, const Likeness& likeness,
               const Camera& chart);

/// The ground that a pixel sees, or else the point of its ray that is nearest to the body's middle.
Eigen::Vector3d pivot_at_m(const Terrain& terrain, const View& view, const Eigen::Vector2d& pixel);

/// A change of pose in the terms that a narrow field tells apart: the pivot shifts in the picture,
/// its range grows by exp(`log_range`), and the body turns about it, in the camera's axes.
Pose moved_about(const Pose& pose, const Eigen::Vector3d& pivot_m, const Eigen::Vector2d& shift_rad,
                 double log_range, const Eigen::Vector3d& turn_rad);

/// The angle of the turn between two attitudes.
double apart_rad(const Pose& a, const Pose& b);

/// Best first, leaving out any that is within `apart` of a better one.
std::vector<Guess> best_distinct(std::vector<Guess> guesses, std::size_t most, double apart);

}  // namespace landmarks
}  // namespace cometnav
