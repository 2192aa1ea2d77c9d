// A frame as a small ideal pinhole would show it: square pixels, no distortion and no mirror. Its
// axes are the camera's own, so a pose for the one is a pose for the other.
#pragma once

#include <optional>

#include <Eigen/Geometry>

#include "cometnav/landmarks/render.hpp"

#include "pixels/band_pass.hpp"

namespace cometnav {
inline namespace landmarks {

struct Chart {
  Camera camera;
  Image<float> pixels;  ///< Toned for display.
  Image<std::uint8_t> mask;
};

/// The lit part of a frame, ready to be charted at any size.
class LitPart {
 public:
  /// If it is not known whether the frame is linear, one that is mostly dim is taken to be.
  LitPart(const Frame& frame, Camera camera, std::optional<bool> is_linear);

  bool empty() const { return box_px_.isEmpty(); }
  /// The share of the frame's border that is lit.
  double cut_share() const { return cut_share_; }

  /// Of about side by side pixels.
  Chart chart(int side_px) const;

 private:
  Frame toned_;
  Camera camera_;
  Eigen::AlignedBox2d box_px_;
  double cut_share_ = 0;
};

/// The terrain, toned as a chart is, with one ray to a pixel.
Image<float> render_toned(const Terrain& terrain, const View& view, const Reflectance& reflectance);

}  // namespace landmarks
}  // namespace cometnav
