// The FITS keywords in which cometnav states a frame's camera, detector and geometry exactly.
#pragma once

#include "cometnav/imaging/frame.hpp"

#include "formats/fits_cards.hpp"
#include "formats/fits_header.hpp"

namespace cometnav::imaging {

void add_own_keywords(const Frame& frame, FitsCards& cards);

bool has_own_keywords(const FitsHeader& header);
/// Throws InputError.
void describe_from_own_keywords(const FitsHeader& header, Frame& frame);

}  // namespace cometnav::imaging
