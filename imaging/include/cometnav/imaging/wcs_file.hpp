// A solved frame's place on the sky, for other astronomical tools.
#pragma once

#include <filesystem>
#include <optional>

#include "cometnav/imaging/sky.hpp"

namespace cometnav {

/// Writes a FITS header, with no pixels, whose TAN or TAN-SIP projection gives the view's
/// astrometric directions. Returns the most that it misses them by, in pixels. Throws InputError.
double write_wcs_file(const SkyView& view, const std::optional<Epoch>& time,
                      const std::filesystem::path& file);

}  // namespace cometnav
