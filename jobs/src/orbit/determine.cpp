#include "orbit/determine.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "cometnav/astro/body.hpp"
#include "cometnav/astro/error.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/internal/orbit_figures.hpp"
#include "cometnav/lander/mesh_services.hpp"

#include "orbit/tables.hpp"

namespace cometnav::jobs {

Options options_of(KernelIds& ids) {
  return {Option("spacecraft_id", &ids.spacecraft, "ID",
                 "In the kernels written (default: by name, or -999)")
              .within(-999'999'999, -1),
          Option("body_id", &ids.body, "ID", "Likewise (default: by name, or 1999999)")
              .within(11, 999'999'999)};
}

Declaration declare(OdJob& job) {
  const Options own{Option("run_file", &job.run_file, "",
                           "A YAML file with the model, the measurements and what to solve for")
                        .positional("RUN")
                        .required()};
  return {"od", "Determine an orbit, and the comet's mass, field and spin, from a run file",
          own + options_of(job.kernel_ids), orbit_file_names()};
}

ShapeServices shape_services(Monitor& monitor) {
  return mesh_services([&monitor](const std::string& warning) { monitor.warn(warning); });
}

OrbitSolution solve_with_progress(const std::filesystem::path& run_file, const OrbitRun& run,
                                  Monitor& monitor) try {
  std::optional<Progress> bar;
  return determine_orbit(run, [&](int iteration, double sum_of_squares) {
    bar.emplace(monitor, fmt::format("Iterating, \u03C7\u00B2 = {:.6g}", sum_of_squares),
                std::max(run.max_iterations, iteration));
    bar->advance(iteration);
  });
} catch (const InputError& error) {
  if (run_file.empty()) throw;
  throw InputError(run_file, error.what());
}

OdResult concluded(OrbitRun run, OrbitSolution solution, Monitor& monitor) {
  for (const std::string& warning : run.warnings) monitor.warn(warning);
  for (const std::string& warning : solution.warnings) monitor.warn(warning);
  OdResult result{.run = std::move(run), .solution = std::move(solution)};
  if (const OrbitSolution& last = result.solution; !last.found())
    result.no_result_reason = last.reason.empty() ? name_of(last.status) : last.reason;
  return result;
}

OdResult determine(const OdJob& job, Monitor& monitor) {
  OrbitRun run = read_orbit_run(job.run_file, shape_services(monitor));
  OrbitSolution solution = solve_with_progress(job.run_file, run, monitor);
  OdResult result = concluded(std::move(run), std::move(solution), monitor);
  result.kernel_ids = job.kernel_ids;
  return result;
}

OdResult run(const OdJob& job, Observer& observer) {
  return monitored(job, observer, determine);
}

OdResult solve(OrbitRun run, Observer& observer) {
  Monitor monitor(observer);
  OrbitSolution solution = solve_with_progress({}, run, monitor);
  OdResult result = concluded(std::move(run), std::move(solution), monitor);
  result.warnings = monitor.warnings();
  return result;
}

}  // namespace cometnav::jobs
