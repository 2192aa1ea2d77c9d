#include "orbit/determine.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "cometnav/astro/body.hpp"
#include "cometnav/astro/error.hpp"
#include "cometnav/internal/load_mesh.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/internal/orbit_figures.hpp"
#include "cometnav/lander/gravity.hpp"
#include "cometnav/shape/check.hpp"
#include "cometnav/shape/contact.hpp"
#include "cometnav/shape/mass_properties.hpp"
#include "cometnav/shape/ray_caster.hpp"

#include "orbit/tables.hpp"

namespace cometnav::jobs {
namespace {

std::vector<double> heights_above_shape_m(const Body& body,
                                          std::span<const Eigen::Vector3d> points_m) try {
  const RayCaster surface(load_shape(body).mesh);
  std::vector<double> heights_m;
  for (const Eigen::Vector3d& point_m : points_m)
    heights_m.push_back(height_above_m(surface, point_m));
  return heights_m;
} catch (const InputError&) {
  return {};  // whatever else needs the shape will refuse it
}

}  // namespace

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

// An orbit is about the centre of mass, so a uniform shape is moved to have its own there.
ShapeServices shape_services(Monitor& monitor) {
  return {.field =
              [&monitor](const Body& body, const std::string& model) {
                return make_gravity_field(
                    body, load_mesh(body, monitor),
                    {.model = model == "fast" ? GravityModel::fast : GravityModel::polyhedron,
                     .recentre = true});
              },
          .mean_radius_m =
              [&monitor](const Body& body) {
                const LoadedShape shape = load_shape(body, {.allow_open = true});
                if (shape.check.closed()) return equal_volume_radius_m(shape.mesh);
                monitor.warn(
                    "the shape is open and has no size: give \"shadow_radius_m\" for a shadow");
                return 0.0;
              },
          .heights_m = heights_above_shape_m};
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
