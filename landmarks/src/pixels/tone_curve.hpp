// Pictures made for people hold the light to a power 1 / gamma. Matching needs the light itself:
// under a tone curve a blurred edge moves towards its dark side.
#pragma once

#include <Eigen/Geometry>

#include "cometnav/imaging/frame.hpp"

#include "kernels/polar_picture.hpp"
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

/// From 0 for the sky to about 1 for the brightest ground, under display_tone if the image is
/// linear. Empty if it shows nothing.
Image<float> toned_for_display(Image<float> image, bool is_linear);

/// The mean, weighted by itself: it takes no account of the sky, and has no threshold.
float typical_brightness(const Image<float>& image);

inline constexpr float lit_share_of_white = 0.12F;

/// Of the pixels of a toned image that are brighter than that, apart from specks.
Eigen::AlignedBox2i lit_bounds(const Image<float>& toned);

}  // namespace landmarks
}  // namespace cometnav
