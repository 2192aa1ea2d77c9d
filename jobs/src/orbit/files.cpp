#include "cometnav/internal/files.hpp"

#include <ostream>

#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/observer.hpp"
#include "cometnav/jobs/od.hpp"
#include "cometnav/odcore/orbit_run.hpp"
#include "cometnav/odcore/orbit_solution.hpp"

#include "files/table_files.hpp"
#include "orbit/tables.hpp"

namespace cometnav::jobs {
namespace {

struct OrbitFile {
  const char* name;
  bool is_wanted;
  void (*write)(const OrbitRun&, const OrbitSolution&, std::ostream&);
};

std::vector<OrbitFile> orbit_files(const OrbitSolution& solution) {
  const bool found = solution.found();
  const bool moves_comet = solution.integrates_attitude || solution.integrates_comet_orbit;
  return {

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

}  // namespace

std::vector<std::string> orbit_file_names() {
  std::vector<std::string> names{"residuals.csv", "trajectory.bsp", "comet.bc"};
  for (const OrbitFile& file : orbit_files({})) names.emplace_back(file.name);
  return names;
}

void write_orbit_tables(const OrbitRun& run, const OrbitSolution& solution, TableSink& tables) {
  for (const OrbitFile& wanted : orbit_files(solution)) {
    const std::filesystem::path name = wanted.name;
    if (wanted.is_wanted && name.extension() == ".csv")
      wanted.write(run, solution, tables.open(name.stem()));
  }
}

void write_orbit_files(const std::filesystem::path& folder, const KernelIds& ids,
                       const OrbitRun& run, const OrbitSolution& solution, Observer& observer) {
  for (const OrbitFile& wanted : orbit_files(solution)) {
    if (!wanted.is_wanted || std::string_view(wanted.name).ends_with(".csv")) continue;
    internal::AtomicFile file(folder / wanted.name);
    wanted.write(run, solution, file.stream());
    file.commit();
  }
  Monitor monitor(observer);
  write_orbit_kernels(folder, ids, run, solution, monitor);
}

void write_tables(const OdResult& result, TableSink& tables) {
  write_residuals_csv(result.run, result.solution, tables.open("residuals"));
  write_orbit_tables(result.run, result.solution, tables);
}

void write(const OdResult& result, const std::filesystem::path& folder, Observer& observer) {
  write_table_files(result, folder);
  write_orbit_files(folder, result.kernel_ids, result.run, result.solution, observer);
}

}  // namespace cometnav::jobs
