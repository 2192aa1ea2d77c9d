// Where a frame shows all the lit body, its centroid and its spread give the shift and the scale.
// In polar coordinates about that centroid a roll is a shift, so one small table for each direction
// of view holds all that is left to search.
#pragma once

#include <span>
#include <vector>

#include "lost/guess.hpp"

namespace cometnav {
inline namespace landmarks {

struct PolarPicture {
  static constexpr int rings = 12;
  static constexpr int spokes = 48;

  explicit PolarPicture(const Image<float>& toned);

  Eigen::Vector2d centroid_px = Eigen::Vector2d::Zero();
  double spread_px = 0;  ///< Zero if nothing is lit.
  /// Of zero mean and unit norm.
  Eigen::Matrix<float, rings, spokes> values = Eigen::Matrix<float, rings, spokes>::Zero();
};

struct PolarView {
  Pose pose;
  Eigen::Vector3d towards_sun;
  PolarPicture picture;
};

std::vector<PolarView> polar_views(const Terrain& terrain, const Reflectance& reflectance,
                                   std::span<const Eigen::Vector3d> suns, int directions);

std::vector<Guess> guess_from_whole_body(const Terrain& terrain, std::span<const PolarView> views,
                                         const LitPart& lit, std::size_t most);

}  // namespace landmarks
}  // namespace cometnav
