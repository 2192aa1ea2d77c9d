#pragma once

#include "cometnav/imaging/image.hpp"

namespace cometnav::imaging {

struct PixelArea {
  int first_sample = 0;
  int first_line = 0;
  int samples = 0;
  int lines = 0;

  template <typename Pixel>
  ImageView<Pixel> of(ImageView<Pixel> image) const {
    return image.empty() ? image : image.window(first_sample, first_line, samples, lines);
  }
};

/// The frame less its overscan: strips along its sides that end in a straight step up to the sky.
PixelArea exposed_area(ImageView<const float> pixels);

}  // namespace cometnav::imaging
