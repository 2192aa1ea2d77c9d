// Where a frame shows all the lit body, its centroid and its spread give the shift and the scale.
// In polar coordinates about that centroid a roll is a shift, so one small table for each direction
// of view holds all that is left to search.
#pragma once

#include <cmath>

#include "cometnav/imaging/image.hpp"
#include "cometnav/landmarks/flight_aids.hpp"

namespace cometnav {
inline namespace landmarks {

/// A tone curve for light from 0 to 1, under which dim ground has the contrast of bright ground.
/// The pedestal keeps it from raising the noise of the shadows as much.
inline float display_tone(float light) {
  constexpr float pedestal = 0.2F;
  return (std::sqrt(light + pedestal * pedestal) - pedestal) / (1 - pedestal);
}

/// What that curve takes for white, against typical ground.
inline constexpr float white_per_typical = 1.6F;

struct PolarPicture {
  static constexpr int rings = IndexedView::rings;
  static constexpr int spokes = IndexedView::spokes;

  PolarPicture() = default;
  /// Of a picture of some forty pixels across, under that curve.
  explicit PolarPicture(ImageView<const float> toned);

  Eigen::Vector2d centroid_px = Eigen::Vector2d::Zero();
  double spread_px = 0;  ///< Zero if nothing is lit.
  /// Of zero mean and unit norm.
  Eigen::Matrix<float, rings, spokes> values = Eigen::Matrix<float, rings, spokes>::Zero();
};

/// Compares one picture, under every roll, with others.
class RollSearch {
 public:
  struct Best {
    double correlation = 0;
    double roll_rad = 0;  ///< From the other picture to this one.
  };

  explicit RollSearch(const PolarPicture& seen) { twice_ << seen.values, seen.values; }
  Best against(const decltype(PolarPicture::values)& other) const;

 private:
  Eigen::Matrix<float, PolarPicture::rings, 2 * PolarPicture::spokes> twice_;
};

}  // namespace landmarks
}  // namespace cometnav
