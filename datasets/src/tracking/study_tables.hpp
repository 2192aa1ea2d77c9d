// A run's body, plan and images, as the files that a run file names.
#pragma once

#include <filesystem>

#include "cometnav/odcore/orbit_run.hpp"

namespace cometnav {
inline namespace datasets {

/// The run has a rotation, a first guess, and its images in its first group.
void write_study_tables(const std::filesystem::path& folder, const OrbitRun& run);

}  // namespace datasets
}  // namespace cometnav
