// One maplet in one frame, from its aim to an observation. The flight loop and the ground both
// track with this; they differ only in which maplets they choose and in how they get a first pose.
#pragma once

#include <optional>

#include "kernels/maplet_aim.hpp"
#include "kernels/pyramid.hpp"

namespace cometnav {
inline namespace landmarks {

struct TrackingSettings {
  int search_px = 0;  ///< On the level that the maplet is aimed at.
  double least_correlation = usual_least_correlation;
  int most_cells = most_maplet_cells;  ///< Along a side. Of a larger maplet, the middle is taken.
  bool is_quick = false;               ///< As in MapletTracker::match.
};

struct TrackedMaplet {
  MapletGrid grid;
  /// In the whole frame, with the errors that the match's own covariance cannot hold.
  PointSighting point;
  double correlation = 0;

  /// Once a pose has been fitted to it. The time is left unset.
  LandmarkObservation observation(const PoseSolution& fit, const Camera& camera) const;
};

/// Nothing if the match is too poor to count as a sighting.
std::optional<TrackedMaplet> track_maplet(const MapletGrid& grid, const View& view, AimedView aimed,
                                          const Pyramid& frame, const TrackingSettings& settings,
                                          MapletTracker& tracker);

}  // namespace landmarks
}  // namespace cometnav
