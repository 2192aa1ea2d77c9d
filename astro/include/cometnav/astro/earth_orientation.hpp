// The Earth's frame over time, for ground stations.
#pragma once

#include <filesystem>

#include "cometnav/astro/body.hpp"

namespace cometnav {

/// The ITRF from J2000: IAU 2006/2000A, with the pole, UT1 and celestial pole offsets of an IERS
/// file (C04 or finals2000A). Their tides of a day or less, about 2 cm, are left out. Throws
/// InputError, as does the result for a time that the file does not cover.
BodyRotation read_earth_rotation(const std::filesystem::path& file);

/// Whether a row of one of those two forms stands near its start.
bool has_iers_signature(const std::filesystem::path& file);

struct EarthOrientationSummary {
  std::size_t rows = 0;
  Epoch first;
  Epoch last;
  bool has_pole_offsets = false;  ///< Those of IAU 2000; the older ones are not used.
};

/// Throws InputError.
EarthOrientationSummary summarise_earth_orientation(const std::filesystem::path& file);

}  // namespace cometnav
