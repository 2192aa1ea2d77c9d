// From a label's start, stop and exposure to the middle of the exposure.
#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "cometnav/imaging/frame.hpp"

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

/// Where a mission's labels depart from the usual.
struct Timing {
  double bare_exposure_s = 1;   ///< The unit of an exposure that states none.
  std::string_view middle_key;  ///< A keyword that holds the middle of the exposure.
  bool starts_late = false;     ///< The exposure ends at the stop time, but begins after the start.
};

/// That of the frame's mission, or the usual.
Timing timing_of(const Frame& frame);

/// Nothing for an empty text; nor, with a warning, for one that is not a date with a time of day.
std::optional<Epoch> read_time(Frame& frame, std::string_view key, std::string_view text,
                               TimeScale scale = TimeScale::utc);

struct StatedTimes {
  std::optional<Epoch> start;
  std::optional<Epoch> stop;
  std::optional<Epoch> middle;
};

/// Holds the frame's exposure against the start and the stop: one that contradicts them is put
/// right if another unit explains it, or else left out. Then sets the frame's time.
void settle_times(const StatedTimes& times, Frame& frame);

}  // namespace cometnav::imaging
