// What a view shows of a maplet, as far as geometry tells.
#pragma once

#include <optional>
#include <vector>

#include "cometnav/landmarks/maplet.hpp"

#include "kernels/maplet_aim.hpp"

namespace cometnav {
inline namespace landmarks {

inline Site site_of(const Maplet& maplet) {
  return site_of(grid_of(maplet));
}

/// The corner (i, j) in the body frame.
Eigen::Vector3d corner_of(const Maplet& maplet, int i, int j);

/// As open_view_quality, but zero if the terrain hides or shadows the site.
double view_quality(const Terrain& terrain, const Site& site, const View& view);

/// Counts views of one place, but not those that repeat an earlier one's Sun and camera.
class DistinctViews {
 public:
  void add(const Eigen::Vector3f& towards_sun, const Eigen::Vector3f& towards_camera);
  int count() const { return static_cast<int>(directions_.size()); }

 private:
  std::vector<Eigen::Matrix<float, 3, 2>> directions_;
};

/// Without a terrain, nothing is hidden. Nothing if the landmark is behind the camera.
std::optional<AimedView> aim_at(const Maplet& maplet, const View& view, const Terrain* terrain,
                                float lunar_share);

MapletSighting sighting_of(const AimedView& aimed, const Eigen::Vector2d& shift_px,
                           const Eigen::Matrix2d& covariance_px2, double correlation);

}  // namespace landmarks
}  // namespace cometnav
