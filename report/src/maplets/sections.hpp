// The report on a maplet database. Its pictures are a sample, so it does not grow with the maplets.
#pragma once

#include "cometnav/jobs/maplets.hpp"
#include "cometnav/landmarks/maplet.hpp"

#include "pages/common.hpp"

namespace cometnav::report {

/// The surface from six sides, coloured by how often its maplets were seen.
Html coverage_section(const MapletDatabase& database);

/// Heights, albedo, and frame beside maplet, from the best maplet to the worst.
Html gallery_section(const MapletDatabase& database, const FrameSource& source);

/// The same for the first few that are flagged.
Html flagged_gallery(const MapletDatabase& database, const FrameSource& source);

}  // namespace cometnav::report
