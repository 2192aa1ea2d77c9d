// The tables of an orbit determination.
#pragma once

#include <filesystem>
#include <ostream>
#include <string>
#include <vector>

#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/od.hpp"
#include "cometnav/odcore/orbit_run.hpp"
#include "cometnav/odcore/orbit_solution.hpp"

namespace cometnav::jobs {

inline constexpr int unnamed_spacecraft_id = -999;

/// For the header of a CCSDS message.
Epoch time_of_writing();

void write_trajectory_csv(const OrbitRun& run, const OrbitSolution& solution, std::ostream& stream);
void write_trajectory_oem(const OrbitRun& run, const OrbitSolution& solution, std::ostream& stream);
void write_comet_csv(const OrbitRun& run, const OrbitSolution& solution, std::ostream& stream);
void write_parameters_csv(const OrbitRun& run, const OrbitSolution& solution, std::ostream& stream);
void write_residuals_csv(const OrbitRun& run, const OrbitSolution& solution, std::ostream& stream);
void write_sensitivity_csv(const OrbitRun& run, const OrbitSolution& solution,
                           std::ostream& stream);
void write_landmarks_csv(const OrbitRun& run, const OrbitSolution& solution, std::ostream& stream);

/// trajectory.bsp; comet.bc, .tsc and .tf if the attitude was integrated. Nothing without an orbit.
void write_orbit_kernels(const std::filesystem::path& folder, const KernelIds& ids,
                         const OrbitRun& run, const OrbitSolution& solution, Monitor& monitor);

/// The tables that the solution has, but for its residuals.
void write_orbit_tables(const OrbitRun& run, const OrbitSolution& solution, TableSink& tables);
/// What is no table: the OEM, the kernels and the saved solution.
void write_orbit_files(const std::filesystem::path& folder, const KernelIds& ids,
                       const OrbitRun& run, const OrbitSolution& solution, Observer& observer);

/// Those that only some runs write.
std::vector<std::string> orbit_file_names();

}  // namespace cometnav::jobs
