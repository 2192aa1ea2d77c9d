// The summary, tables, coloured mesh and report of `lander exclusion`.
#pragma once

#include <filesystem>

#include "cometnav/lander/exclusion.hpp"

#include "program/result.hpp"

namespace cometnav::cli {

Result exclusion_summary(const ExclusionMap& map);

void write_exclusion(const std::filesystem::path& folder, const SiteScenario& scenario,
                     const RayCaster& surface, const ExclusionMap& map);

}  // namespace cometnav::cli
