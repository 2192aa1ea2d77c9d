// Navigation as a step of other jobs.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <vector>

#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/navigation_plan.hpp"
#include "cometnav/jobs/landmarks.hpp"
#include "cometnav/jobs/navigate.hpp"

namespace cometnav::jobs {

/// What a body that has just been characterised, and has no files yet, needs besides.
struct NewBody {
  ShapeServices shapes;
  internal::NewBodyErrors errors;
};

Option area_per_mass_option(std::optional<double>& area_per_mass);

/// From the Sun's positions in labels: thinned, to the metre, and with velocities.
std::vector<TimedState> sun_knots(const std::map<Epoch, Eigen::Vector3d>& sun_m);

/// None without landmarks at two times or more. The job's body file is not read.
std::optional<NavigatedOrbit> orbit_from(const LandmarksResult& landmarks, const Body& body,
                                         const NavigateJob& job, Monitor& monitor,
                                         const NewBody* new_body = nullptr);

/// Writes the run file and, beside it, the Sun's positions.
void write_run_file(const NavigatedOrbit& orbit, const std::filesystem::path& run_file,
                    const std::filesystem::path& landmark_folder);

}  // namespace cometnav::jobs
