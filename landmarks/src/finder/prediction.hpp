// What a frame should look like from a pose, in the frame's own band and with its saturation.
#pragma once

#include <optional>

#include "cometnav/landmarks/render.hpp"

#include "pixels/band_pass.hpp"
#include "render/rasteriser.hpp"

namespace cometnav {
inline namespace landmarks {

/// The terrain from one pose, before anything is known of the frame.
struct Rendering : Raster {
  View view;
};

/// The renderings for one frame, all under its Sun, each by the quicker method.
class FrameRenderer {
 public:
  /// `terrain` and `reflectance` must outlive this.
  FrameRenderer(const Terrain& terrain, const View& predicted, const Reflectance& reflectance);

  /// `edge_samples` is as in RenderOptions.
  Rendering operator()(const View& view, int edge_samples) const;

 private:
  const Terrain& terrain_;
  const Reflectance& reflectance_;
  std::optional<Rasteriser> rasteriser_;
};

struct Prediction {
  Image<float> image;
  Image<float> detail;  ///< Band-passed as the frame is.
  int lit_pixels = 0;
};

/// The rendering must be of the level's size. If `aligned`, the law's limb darkening is corrected
/// to fit the frame.
Prediction predict(const Rendering& rendering, const FrameLevel& level, bool aligned);

/// From 0 to 1: about the inverse of the local variance. What the mesh lacks is strongest where the
/// contrast is, at cliffs and the edges of shadows. The weights do not depend on how well the two
/// images agree, so they do not draw a match towards the pose that was rendered.
Image<float> contrast_weights(const FrameLevel& level, const Prediction& prediction);

}  // namespace landmarks
}  // namespace cometnav
