// Maplets in one frame: each is found from a rough pose, and a better pose is fitted to them.
#pragma once

#include <span>
#include <vector>

#include "cometnav/landmarks/finder.hpp"
#include "cometnav/landmarks/maplet.hpp"

#include "kernels/maplet_tracking.hpp"

namespace cometnav {
inline namespace landmarks {

struct MapletPass {
  int tried = 0;
  std::vector<TrackedMaplet> found;
};

/// Looks for every maplet that the view shows. Without a search, the pose must be good to two
/// cells.
MapletPass track_maplets(std::span<const Maplet> maplets, const Terrain& terrain,
                         const Pyramid& frame, const View& view, const Reflectance& reflectance,
                         const TrackingSettings& settings = {});

struct Tracker;

/// Puts maplets in the place of the mesh's sightings wherever they are found, and refits the pose.
void add_maplet_sightings(std::span<const Maplet> maplets, const Tracker& tracker,
                          const Frame& frame, FinderSummary& summary);

}  // namespace landmarks
}  // namespace cometnav
