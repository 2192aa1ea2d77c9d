// A frame as maplets are compared with it: scaled so that lit terrain is near one, NaN where it is
// missing or saturated, and binned by powers of two to suit a maplet's cells.
#pragma once

#include <vector>

#include "cometnav/imaging/camera.hpp"
#include "cometnav/imaging/cleaning_kernels.hpp"

namespace cometnav {
inline namespace landmarks {

struct Pyramid {
  Pyramid(int width, int height);
  Pyramid(ImageView<const float> pixels, ConstMaskView mask)
      : Pyramid(pixels.width, pixels.height) {
    fill(pixels, mask);
  }

  /// From pixels of the constructor's size, with no allocation. The mask may be empty.
  void fill(ImageView<const float> pixels, ConstMaskView mask);

  float brightness = 1;  ///< What one stands for, in the frame's units.
  std::vector<Image<float>> levels;
};

/// How many a frame of this camera has.
int pyramid_levels(const Camera& camera);

/// The level whose pixels are nearest to a cell, if one pixel of the frame spans `pixel_m`.
int level_for(const Camera& camera, double cell_m, double pixel_m);

}  // namespace landmarks
}  // namespace cometnav
