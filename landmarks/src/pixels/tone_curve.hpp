// Pictures made for people hold the light to a power 1 / gamma. Matching needs the light itself:
// under a tone curve a blurred edge moves towards its dark side.
#pragma once

#include "cometnav/imaging/frame.hpp"

#include "pixels/band_pass.hpp"

namespace cometnav {
inline namespace landmarks {

/// Whether the frame is known to hold a detector's own counts.
bool is_linear(const Frame& frame);

/// From the slope of the frame's brightness against that of a rendering that is aligned with it,
/// in logarithms. It is one if another reflectance law could explain the slope as well.
double fit_gamma(const FrameLevel& level, const Image<float>& rendered);

/// Raises the pixels, above the level of the sky and the shadows, to the power `gamma`.
void undo_gamma(Frame& frame, double gamma);

}  // namespace landmarks
}  // namespace cometnav
