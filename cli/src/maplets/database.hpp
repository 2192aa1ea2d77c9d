// What the commands that take or leave a maplet database share.
#pragma once

#include <filesystem>

#include "cometnav/landmarks/maplet.hpp"

#include "program/console.hpp"
#include "program/result.hpp"

namespace cometnav::cli {

/// Refuses a checkpoint.
MapletDatabase read_finished_maplets(const std::filesystem::path& file);
/// The same, with a warning if it is of another body.
MapletDatabase read_maplets_of(const Body& body, const std::filesystem::path& file,
                               Console& console);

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

Json describe_maplets(const MapletDatabase& database);
Json describe_spc_map(const Maplet& maplet);

/// Writes maplets.fits and maplets.csv, beside the report.
Result save_maplets(const std::filesystem::path& folder, const MapletDatabase& database);

}  // namespace cometnav::cli
