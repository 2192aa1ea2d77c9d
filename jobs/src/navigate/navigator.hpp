// Navigation as a step of other jobs.
#pragma once

#include <filesystem>
#include <optional>

#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/landmarks.hpp"
#include "cometnav/jobs/navigate.hpp"

namespace cometnav::jobs {

/// None without landmarks at two times or more.
std::optional<NavigatedOrbit> orbit_from(const LandmarksResult& landmarks, const NavigateJob& job,
                                         Monitor& monitor);

/// Writes the run file and, beside it, the Sun's positions.
void write_run_file(const NavigatedOrbit& orbit, const std::filesystem::path& run_file,
                    const std::filesystem::path& landmark_folder);

}  // namespace cometnav::jobs
