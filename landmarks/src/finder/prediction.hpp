// What a frame should look like from a pose, in the frame's own band and with its saturation.
#pragma once

#include "cometnav/landmarks/render.hpp"

#include "finder/band_pass.hpp"

namespace cometnav {

struct Prediction {
  Image<float> image;
  Image<float> detail;  ///< Band-passed as the frame is.
  int lit_pixels = 0;
};

/// `view` has the level's camera. If `aligned`, the pose is good to a pixel: edges are rendered
/// finely, and the law's limb darkening is corrected to fit the frame.
Prediction predict(const Terrain& terrain, const View& view, const Reflectance& reflectance,
                   const FrameLevel& level, bool aligned);

}  // namespace cometnav
