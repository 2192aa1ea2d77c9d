// What `info` and `convert` say of tracking files, calibrations and CCSDS ephemerides.
#pragma once

#include <filesystem>
#include <optional>

#include "cometnav/odcore/tracking_data.hpp"

#include "program/console.hpp"
#include "program/result.hpp"

namespace cometnav::cli {

Json describe_horizons(const std::filesystem::path& file, Console& console);
Json describe_tracking(const TrackingFile& tracking);
/// Nothing for a file of another kind.
std::optional<Json> describe_if_message(const std::filesystem::path& file, Console& console);
/// As `outline`, with a block for each series or segment.
std::string outline_by_parts(Json description);

}  // namespace cometnav::cli
