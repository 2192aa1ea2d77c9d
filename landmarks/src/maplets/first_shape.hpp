// Before any maplet: the frames are read, stored and given a first pose against whatever there is,
// which is an earlier database, a mesh, or nothing but their own limbs.
#pragma once

#include <vector>

#include "cometnav/landmarks/maplet_build.hpp"

#include "maplets/frame_store.hpp"

namespace cometnav {
inline namespace landmarks {

/// Adds the frames that `build.database` lacks, unless it is a checkpoint, and gives it a surface
/// if it has none. Returns where each of its frames is stored. Sets `build.reason` if no shape is
/// found.
std::vector<StoredFrame> locate_frames(const MapletJob& job, const MapletOptions& options,
                                       FrameStore& store, MapletBuild& build);

}  // namespace landmarks
}  // namespace cometnav
