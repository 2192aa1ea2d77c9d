#pragma once

#include <algorithm>
#include <cmath>

#include "cometnav/imaging/image.hpp"

namespace cometnav::jobs {

/// A copy of part of an image, for a picture. What lies beyond the image is not finite.
inline Image<float> cut_out(const Image<float>& image, int first_sample, int first_line,
                            int samples, int lines) {
  Image<float> part(samples, lines, NAN);
  for (int line = std::max(0, -first_line); line < std::min(lines, image.height() - first_line);
       ++line) {
    for (int sample = std::max(0, -first_sample);
         sample < std::min(samples, image.width() - first_sample); ++sample)
      part(sample, line) = image(first_sample + sample, first_line + line);
  }
  return part;
}

}  // namespace cometnav::jobs
