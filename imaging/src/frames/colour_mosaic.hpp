#pragma once

#include "cometnav/imaging/frame.hpp"

namespace cometnav::imaging {

/// Gives the four filters of a 2 x 2 mosaic one sky level, and one response to the frame's mean
/// colour, so that its pixels form one grey image.
void level_colour_mosaic(Frame& frame);

}  // namespace cometnav::imaging
