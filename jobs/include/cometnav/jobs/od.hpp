// An orbit from a run file; docs/reference/orbit_results.md describes the results.
#pragma once

#include <filesystem>
#include <optional>

#include "cometnav/jobs/job.hpp"
#include "cometnav/odcore/orbit_run.hpp"
#include "cometnav/odcore/orbit_solution.hpp"

namespace cometnav::jobs {

/// NAIF ids. Without one, that of the run's name for the object, if it is a built-in name.
struct KernelIds {
  std::optional<int> spacecraft;
  std::optional<int> body;
};

struct OdJob {
  std::filesystem::path run_file;
  KernelIds kernel_ids;
};

struct OdResult : JobResult {
  OrbitRun run;
  OrbitSolution solution;
  KernelIds kernel_ids;
};

Declaration declare(OdJob& job);
OdResult run(const OdJob& job, Observer& observer);
/// The trajectory as a table, an OEM and an SPK; the parameters, the residuals and the solution.
void write(const OdResult& result, const std::filesystem::path& folder, Observer& observer);
void write_tables(const OdResult& result, TableSink& tables);
Summary summarise(const OdResult& result, const std::filesystem::path& folder);

/// For a run that is in memory, such as a result's with something changed.
OdResult solve(OrbitRun run, Observer& observer);

}  // namespace cometnav::jobs
