// A frame as a FITS file that states all that is known of it, so that read_frame gives it back with
// no camera file and no geometry table. docs/reference/render.md lists the keywords.
#pragma once

#include <string>
#include <string_view>

#include "cometnav/imaging/frame.hpp"

namespace cometnav {

/// The file's bytes. Whole values from 0 to 65,535 take 16 bits, and any others are single
/// precision. `origin` says in the header where the pixels are from. A frame with a camera and a
/// pointing also gets a WCS, for other programs. Throws InputError.
std::string encode_fits(const Frame& frame, std::string_view origin);

}  // namespace cometnav
