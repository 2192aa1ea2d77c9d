// From a view to where a maplet is looked for, and from its match to an observation. Nothing here
// knows of other terrain that may be in the way.
#pragma once

#include <optional>

#include "cometnav/odcore/observables.hpp"
#include "cometnav/photometry/reflectance.hpp"

#include "kernels/maplet_tracker.hpp"
#include "kernels/pose_fit.hpp"

namespace cometnav {
inline namespace landmarks {

inline constexpr int least_maplets_for_a_pose = 6;
inline constexpr double usual_least_correlation = 0.6;

/// A place on the surface that has, or may get, a maplet.
struct Site {
  Eigen::Vector3d origin_m;
  Eigen::Vector3d up;
  double cell_m = 0;
  double width_m = 0;
};

bool in_frame(const View& view, const Eigen::Vector3d& point_m);

Site site_of(const MapletGrid& grid);

/// From 0 to 1: how well a view shows a site. Zero if it is outside the frame, unlit, too oblique
/// or too coarse.
double open_view_quality(const Site& site, const View& view);

/// The L of maplet_cells.hpp that comes nearest to a law.
float lunar_share_of(const Reflectance& reflectance, double phase_rad);

/// A view of a maplet, on the level of the frame's pyramid that suits it. It has no pixels yet.
struct AimedView {
  MapletView view;
  int level = 0;
  Eigen::Vector2d landmark_px;  ///< As predicted, in the whole frame.

  double binning() const { return 1 << level; }
  /// From this level to the whole frame.
  Eigen::Vector2d pixel_at(const Eigen::Vector2d& shift_px) const {
    return landmark_px + binning() * shift_px;
  }
  Eigen::Matrix2d unbinned(const Eigen::Matrix2d& covariance_px2) const {
    return binning() * binning() * covariance_px2;
  }
};

/// Nothing if the landmark is behind the camera.
std::optional<AimedView> aim_in_the_open(const MapletGrid& grid, const View& view,
                                         float lunar_share);

/// Whether a match is good enough to count as a sighting.
bool is_sighting(const MapletMatch& match, double least_correlation = usual_least_correlation);

/// Sets the place on the image plane, and its covariance, from those in pixels.
void set_plane(LandmarkObservation& observation, const Camera& camera);

}  // namespace landmarks
}  // namespace cometnav
