// Any frame as a detector's own counts, which is how the flight loop takes it.
#pragma once

#include <cstdint>

#include "cometnav/imaging/frame.hpp"
#include "cometnav/photometry/exposure.hpp"

namespace cometnav::internal {

struct RawCounts {
  Image<std::uint16_t> pixels;
  CameraResponse response;  ///< Its bias, noise and saturation.
};

/// A frame that holds counts is left as it is. Any other has the tone curve `gamma` undone, and is
/// scaled to fill twelve bits.
RawCounts raw_counts_of(Frame frame, double gamma);

}  // namespace cometnav::internal
