// What the table, the summary and the report of a maplet database share.
#pragma once

#include "cometnav/landmarks/maplet.hpp"

namespace cometnav::jobs {

/// False for one that was imported, and so has no figures of quality.
bool is_made_from_frames(const Maplet& maplet);

/// But for the cell's, the medians are over the maplets made from frames.
struct MapletFigures {
  explicit MapletFigures(const MapletDatabase& database);

  std::size_t made_from_frames = 0;
  std::size_t flagged = 0;
  std::size_t sightings = 0;
  double cell_m = 0;
  double views = 0;
  double correlation = 0;
  double residual_px = 0;
  double sigma_m = 0;
};

/// The root of the sum of its three variances.
double position_sigma_m(const Maplet& maplet);

}  // namespace cometnav::jobs
