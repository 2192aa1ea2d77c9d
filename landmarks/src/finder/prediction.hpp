// What a frame should look like from a pose, in the frame's own band and with its saturation.
#pragma once

#include "cometnav/landmarks/render.hpp"

#include "pixels/band_pass.hpp"

namespace cometnav {
inline namespace landmarks {

/// The terrain from one pose, before anything is known of the frame.
struct Rendering {
  View view;
  Image<float> reflectance;
  Image<float> by_emission;  ///< The same times the cosine of emission.
  Image<float> ranges_m;     ///< Infinite in the sky.
};

/// If `aligned`, the pose is good to a pixel, and edges are worth rendering finely.
Rendering render_view(const Terrain& terrain, const View& view, const Reflectance& reflectance,
                      bool aligned);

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
