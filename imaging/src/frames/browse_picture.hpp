// An archive's browse picture in the place of the pixels that a label describes.
#pragma once

#include "cometnav/imaging/frame.hpp"

namespace cometnav::imaging {

/// Turns the picture back into stored order, and gives it to the label's frame. Throws InputError
/// unless it is the label's image, whole or binned.
void take_browse_picture(const Frame& picture, Frame& frame);

}  // namespace cometnav::imaging
