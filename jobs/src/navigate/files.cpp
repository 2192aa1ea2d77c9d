#include "cometnav/internal/files.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/error.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/navigation_plan.hpp"
#include "cometnav/internal/staging.hpp"
#include "cometnav/jobs/navigate.hpp"
#include "cometnav/jobs/observer.hpp"
#include "cometnav/jobs/od.hpp"
#include "cometnav/jobs/summary.hpp"

#include "files/hash.hpp"
#include "navigate/navigator.hpp"

namespace cometnav::jobs {
namespace {

// A run file starts with a checksum of the rest, so that a later run can tell its own work from a
// user's.
std::string sealed(const std::string& text) {
  return fmt::format(
      "# Written by cometnav navigate ({}). Change it, and run it with cometnav od.\n{}",
      hash_of(text), text);
}

bool may_be_replaced(const std::filesystem::path& file) try {
  std::error_code ignored;
  if (!std::filesystem::exists(file, ignored)) return true;
  const std::string text = internal::read_text(file, 1 << 20);
  return text == sealed(text.substr(text.find('\n') + 1));
} catch (const InputError&) {
  return false;
}

// "run.yaml", unless the folder has one that was edited; then the first of "run-2.yaml",
// "run-3.yaml" and so on that was not.
std::string free_run_file_name(const std::filesystem::path& folder) {
  std::string name = "run.yaml";
  for (int count = 2; !may_be_replaced(as_published(folder / name)); ++count)
    name = fmt::format("run-{}.yaml", count);
  return name;
}

// A file within the folder moves with it; any other stays where it is.
std::string path_from(const std::filesystem::path& folder, const std::filesystem::path& file) {
  const std::filesystem::path whole = std::filesystem::absolute(file).lexically_normal();
  const std::filesystem::path relative =
      whole.lexically_relative(std::filesystem::absolute(folder).lexically_normal());
  const bool inside = !relative.empty() && *relative.begin() != "..";
  return (inside ? relative : std::filesystem::absolute(file)).string();
}

}  // namespace

void write_run_file(const NavigatedOrbit& orbit, const std::filesystem::path& run_file,
                    const std::filesystem::path& landmark_folder) {
  const std::filesystem::path folder = run_file.parent_path();
  internal::NavigationFiles files{path_from(folder, orbit.body_file), "sun.csv",
                                  path_from(folder, landmark_folder / "observations.csv")};
  if (!orbit.manoeuvres_file.empty()) files.manoeuvres = path_from(folder, orbit.manoeuvres_file);
  std::string sun = "# cometnav sun version 1\ntime_utc,sun_x_m,sun_y_m,sun_z_m\n";
  for (const auto& [time, state] : orbit.sun)
    sun += fmt::format("{},{:.0f}\n", time.iso(TimeScale::utc), fmt::join(state.position_m, ","));
  internal::write_atomically(folder / files.sun, sun);
  internal::write_atomically(run_file, sealed(orbit.plan->run_file(files)));
}

void write_tables(const NavigateResult& result, TableSink& tables) {
  write_tables(result.landmarks, tables);
  if (result.orbit) write_tables(*result.orbit, tables);
}

void write(const NavigateResult& result, const std::filesystem::path& folder, Observer& observer) {
  write(result.landmarks, folder / "landmarks", observer);
  if (!result.orbit) return;
  const std::string name = free_run_file_name(folder);
  if (name != "run.yaml") {
    Monitor(observer).warn(
        fmt::format("{} may have been edited, so it is kept, and not used; this run's is {}",
                    (folder / "run.yaml").string(), name));
  }
  write_run_file(*result.orbit, folder / name, folder / "landmarks");
  write(static_cast<const OdResult&>(*result.orbit), folder, observer);
}

Summary summarise(const NavigateResult& result, const std::filesystem::path& folder) {
  Summary measured = summarise(result.landmarks, folder / "landmarks");
  if (!result.orbit) return measured;
  const std::string run_file = folder / free_run_file_name(folder);
  Summary summary = summarise(*result.orbit, folder);
  summary.json["notes"] = result.orbit->notes;
  summary.json["run_file"] = run_file;
  summary.json["landmarks"] = std::move(measured.json);
  summary.text = fmt::format("{}\n{}\n{}Run file:       {}\n", measured.text,
                             fmt::join(result.orbit->notes, "\n"), summary.text, run_file);
  return summary;
}

}  // namespace cometnav::jobs
