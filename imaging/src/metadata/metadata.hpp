// From the keywords of a label or header to a frame's time, camera and geometry.
#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "cometnav/imaging/frame.hpp"

#include "formats/fits_header.hpp"
#include "formats/odl.hpp"

namespace cometnav::imaging {

inline constexpr auto duration_units = std::to_array<UnitSize>({{"", 1},
                                                                {"s", 1},
                                                                {"sec", 1},
                                                                {"second", 1},
                                                                {"seconds", 1},
                                                                {"ms", 1e-3},
                                                                {"msec", 1e-3},
                                                                {"millisecond", 1e-3},
                                                                {"milliseconds", 1e-3},
                                                                {"microseconds", 1e-6},
                                                                {"min", 60}});

/// Nothing for an empty text; nor, with a warning, for one that is not a date with a time of day.
std::optional<Epoch> read_time(Frame& frame, std::string_view key, std::string_view text,
                               TimeScale scale = TimeScale::utc);

/// Halfway between the two, or half the frame's exposure from the one that is known.
void set_mid_time(Frame& frame, const std::optional<Epoch>& start,
                  const std::optional<Epoch>& stop);

void describe_from_pds3(const OdlBlock& label, const OdlBlock& image, Frame& frame);
void describe_from_fits(const FitsHeader& header, Frame& frame);

/// Camera and pointing from a TAN projection. Throws InputError for a sky WCS that it cannot use.
void describe_from_wcs(const FitsHeader& header, Frame& frame);

/// Five times the fastest spacecraft so far: anything above it is a mistake of units.
inline constexpr double fastest_observer_m_s = 1e6;

/// The camera's barycentric state: from NEOSSat's and New Horizons' keywords, or from our own.
void describe_observer(const FitsHeader& header, Frame& frame);
void describe_observer(const OdlBlock& label, Frame& frame);

/// These add what Rosetta's cameras state, and do nothing for any other instrument.
void describe_rosetta(const OdlBlock& label, const OdlBlock& image, Frame& frame);
void describe_rosetta(const FitsHeader& header, Frame& frame);

}  // namespace cometnav::imaging
