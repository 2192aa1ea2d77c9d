// What the jobs that take or leave a maplet database share.
#pragma once

#include <filesystem>

#include "cometnav/astro/body.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/job.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/landmarks/maplet.hpp"
#include "cometnav/onboard/map_block.hpp"

namespace cometnav::jobs {

/// Refuses a checkpoint.
MapletDatabase read_finished_maplets(const std::filesystem::path& file);

/// The same, with a warning if it is of another body.
MapletDatabase read_maplets_of(const Body& body, const std::filesystem::path& file,
                               Monitor& monitor);

/// The block of the maplets that are not flagged, with a coarse shape and an index if there is a
/// surface. The body's file, if there is one, may know more of the errors that they share. The
/// index is for that Sun in the body frame, or else for that of the maplets' latest frame.
std::vector<std::byte> flight_block_of(const MapletDatabase& database, const Body* body,
                                       std::optional<Eigen::Vector3d> towards_sun,
                                       const Reflectance& reflectance, Monitor& monitor);

Json describe_maplets(const MapletDatabase& database);

Json describe_spc_map(const Maplet& maplet);

void write_maplet_table(const MapletDatabase& database, TableSink& tables);
Summary summarise_database(const MapletDatabase& database, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
