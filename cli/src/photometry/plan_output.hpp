// A plan of exposures as JSON, as a line for people, and as exposures.csv with its report.
#pragma once

#include <filesystem>
#include <span>
#include <string>

#include "photometry/planner.hpp"

namespace cometnav::cli {

Json json_of_plan(const PlannedRow& row);
std::string line_of_plan(const PlannedRow& row);

void write_plan(const std::filesystem::path& folder, std::span<const PlannedRow> rows,
                const CameraResponse& camera, std::span<const std::string> warnings);

}  // namespace cometnav::cli
