// What stays put from frame to frame: on the detector, or on the sky.
#pragma once

#include <vector>

#include "detection/slot.hpp"

namespace cometnav::imaging {

/// Settles the sources that keep their pixel while the sky moves under them. Returns all that may
/// be learned as artefacts: those, and spikes that come again.
std::vector<SourceGroup> find_detector_marks(Slot& slot);

/// Settles the sources that keep their place on the sky. Returns those that are bright enough for
/// the catalogue to have listed a star there.
std::vector<Track> find_sources_at_rest(Slot& slot);

}  // namespace cometnav::imaging
