// The rounds of a build, once its frames are placed.
#pragma once

#include <vector>

#include "cometnav/landmarks/maplet_build.hpp"

#include "maplets/frame_store.hpp"

namespace cometnav {
inline namespace landmarks {

inline constexpr int fewest_cells = 16;

/// Goes on from where the database's progress stands. `stored` has an entry for each of its frames.
void run_rounds(const MapletJob& job, const MapletOptions& options, const FrameStore& store,
                std::vector<StoredFrame> stored, MapletBuild& build);

}  // namespace landmarks
}  // namespace cometnav
