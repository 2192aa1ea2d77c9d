#include "orbit/job.hpp"

#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/lander/gravity.hpp"
#include "cometnav/shape/contact.hpp"
#include "cometnav/shape/mass_properties.hpp"

#include "orbit/outputs.hpp"
#include "orbit/page.hpp"
#include "program/shapes.hpp"

namespace cometnav::cli {
namespace {

namespace fs = std::filesystem;

struct OrbitFile {
  const char* name;
  bool is_wanted;
  void (*write)(const OrbitRun&, const OrbitSolution&, std::ostream&);
};

std::vector<OrbitFile> orbit_files(const OrbitSolution& solution) {
  const bool found = solution.found();
  const bool moves_comet = solution.integrates_attitude || solution.integrates_comet_orbit;
  return {
      {"residuals.csv", true, write_residuals_csv},
      {"trajectory.csv", found && !solution.trajectory.empty(), write_trajectory_csv},
      {"trajectory.oem", found && !solution.trajectory.empty(), write_trajectory_oem},
      {"parameters.csv", found, write_parameters_csv},
      {"sensitivity.csv", found && solution.sensitivity.size() > 0, write_sensitivity_csv},
      {"solved_landmarks.csv", found && !solution.landmarks.empty(), write_landmarks_csv},
      {"comet.csv", found && moves_comet, write_comet_csv},
      {"solution.yaml", solution.status == OrbitStatus::converged && !solution.saved.names.empty(),
       [](const OrbitRun&, const OrbitSolution& solved, std::ostream& stream) {
         write_apriori(solved.saved, stream);
       }}};
}

void write_orbit_files(const OrbitJob& job, const OrbitRun& run, const OrbitSolution& solution) {
  write_orbit_page(job.out_folder / "report.html", run, solution,
                   job.more_report ? job.more_report(run, solution) : report::Html());
  for (const OrbitFile& wanted : orbit_files(solution)) {
    if (!wanted.is_wanted) continue;
    internal::AtomicFile file(job.out_folder / wanted.name);
    wanted.write(run, solution, file.stream());
    file.commit();
  }
}

OrbitSolution solve_with_progress(const fs::path& run_file, const OrbitRun& run,
                                  Console& console) try {
  std::optional<Progress> bar;
  return determine_orbit(run, [&](int iteration, double sum_of_squares) {
    bar.emplace(console, fmt::format("Iterating, \u03C7\u00B2 = {:.6g}", sum_of_squares),
                std::max(run.max_iterations, iteration));
    bar->advance(iteration);
  });
} catch (const InputError& error) {
  throw InputError(run_file, error.what());
}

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

// An orbit is about the centre of mass, so a uniform shape is moved to have its own there.
ShapeServices shape_services(Console& console) {
  return {.field =
              [&console](const Body& body, const std::string& model) {
                return make_gravity_field(
                    body, load_mesh(body, console),
                    {.model = model == "fast" ? GravityModel::fast : GravityModel::polyhedron,
                     .recentre = true});
              },
          .mean_radius_m =
              [&console](const Body& body) {
                const LoadedShape shape = load_shape(body, {.allow_open = true});
                if (shape.check.closed()) return equal_volume_radius_m(shape.mesh);
                console.warn(
                    "the shape is open and has no size: give \"shadow_radius_m\" for a shadow");
                return 0.0;
              },
          .heights_m = heights_above_shape_m};
}

std::vector<std::string> orbit_file_names() {
  std::vector<std::string> names{"trajectory.bsp", "comet.bc"};
  for (const OrbitFile& file : orbit_files({})) names.emplace_back(file.name);
  return names;
}

Result run_orbit_job(const OrbitJob& job, Console& console) {
  OrbitRun run;
  OrbitSolution solution;
  do {
    run = read_orbit_run(job.run_file, shape_services(console));
    solution = solve_with_progress(job.run_file, run, console);
  } while (job.revise && job.revise(solution));
  for (const std::string& warning : run.warnings) console.warn(warning);
  for (const std::string& warning : solution.warnings) console.warn(warning);

  const fs::path& folder = job.out_folder;
  write_orbit_files(job, run, solution);
  write_orbit_kernels(folder, job.kernel_ids, run, solution, console);

  Result result = orbit_summary(solution);
  result.json["out"] = folder.string();
  result.text += fmt::format("Report: {}\n", (folder / "report.html").string());
  return result;
}

}  // namespace cometnav::cli
