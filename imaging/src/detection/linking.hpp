#pragma once

#include <vector>

#include "detection/slot.hpp"

namespace cometnav::imaging {

/// The tracks among the open sources that chance does not explain, the surest first. Their
/// sources are settled as candidates.
std::vector<Track> link_moving_sources(Slot& slot);

/// Adds, in frames that the track lacks, a source of its brightness that a filter took.
Track complete_track(const Slot& slot, const Track& track);

}  // namespace cometnav::imaging
