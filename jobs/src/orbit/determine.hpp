// Orbit determination as a step of other jobs.
#pragma once

#include <filesystem>

#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/od.hpp"
#include "cometnav/jobs/option.hpp"
#include "cometnav/odcore/orbit_run.hpp"
#include "cometnav/odcore/orbit_solution.hpp"

namespace cometnav::jobs {

Options options_of(KernelIds& ids);

/// `monitor` must outlive them.
ShapeServices shape_services(Monitor& monitor);

/// Its errors name the run file, if there is one.
OrbitSolution solve_with_progress(const std::filesystem::path& run_file, const OrbitRun& run,
                                  Monitor& monitor);
/// Passes on the warnings of both.
OdResult concluded(OrbitRun run, OrbitSolution solution, Monitor& monitor);

OdResult determine(const OdJob& job, Monitor& monitor);

}  // namespace cometnav::jobs
