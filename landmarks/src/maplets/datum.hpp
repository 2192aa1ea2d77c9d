// Frames alone cannot tell the body's origin, axes or size. These are taken from the given shape:
// the maplets, and the cameras with them, are moved by the similarity that lays them best on it.
// It rests on the maplets' heights, so it does not share the bias of matching frames to a mesh.
#pragma once

#include "cometnav/landmarks/maplet.hpp"

namespace cometnav {
inline namespace landmarks {

void hold_to_datum(MapletDatabase& database, const Terrain& datum);

}  // namespace landmarks
}  // namespace cometnav
