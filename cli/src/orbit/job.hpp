// From a run file to the files of docs/reference/orbit_results.md, for `od`, `navigate` and `demo`.
#pragma once

#include <filesystem>
#include <functional>

#include "cometnav/odcore/orbit_solution.hpp"

#include "orbit/kernel_output.hpp"
#include "program/console.hpp"
#include "program/result.hpp"
#include "report/html.hpp"

namespace cometnav::cli {

struct OrbitJob {
  std::filesystem::path run_file;
  std::filesystem::path out_folder;
  /// Goes into the report after the key figures, whether or not there is a solution.
  std::function<report::Html(const OrbitRun&, const OrbitSolution&)> more_report;
  KernelIds kernel_ids;
  /// Sees each solution. If it returns true it has changed the run file, which is then run again.
  std::function<bool(OrbitSolution&)> revise;
};

Result run_orbit_job(const OrbitJob& job, Console& console);

/// Those that a job may write, besides its report.
std::vector<std::string> orbit_file_names();

/// `console` must outlive them.
ShapeServices shape_services(Console& console);

}  // namespace cometnav::cli
