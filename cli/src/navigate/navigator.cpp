#include "navigate/navigator.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/internal/files.hpp"

#include "navigate/run_seal.hpp"

namespace cometnav::cli {
namespace {

// The Sun's positions are rounded in labels, so rows closer than this would spoil its velocity.
constexpr double least_sun_interval_s = 600;

// A file within the folder moves with it; any other stays where it is.
std::string path_from(const std::filesystem::path& folder, const std::filesystem::path& file) {
  const std::filesystem::path whole = std::filesystem::absolute(file).lexically_normal();
  const std::filesystem::path relative =
      whole.lexically_relative(std::filesystem::absolute(folder).lexically_normal());
  const bool inside = !relative.empty() && *relative.begin() != "..";
  return (inside ? relative : std::filesystem::absolute(file)).string();
}

std::string sun_table(const std::map<Epoch, Eigen::Vector3d>& sun_m) {
  std::string text = "# cometnav sun version 1\ntime_utc,sun_x_m,sun_y_m,sun_z_m\n";
  const Epoch& last = sun_m.rbegin()->first;
  std::optional<Epoch> written;
  for (const auto& [time, position_m] : sun_m) {
    if (written && time != last && std::min(time - *written, last - time) < least_sun_interval_s)
      continue;
    written = time;
    text += fmt::format("{},{:.0f},{:.0f},{:.0f}\n", time.iso(TimeScale::utc), position_m.x(),
                        position_m.y(), position_m.z());
  }
  return text;
}

}  // namespace

void Navigator::note(const FrameOutcome& frame) {
  if (!frame.matched()) return;
  // As the tables have it, to the millisecond.
  const Epoch time = Epoch::parse(frame.time.value_or(Epoch()).iso(TimeScale::utc), TimeScale::utc);
  sun_m_.emplace(time, frame.sun_position_m);
  survey_.sightings[frame.camera] += frame.found.sightings.size();
  survey_.spacecraft.emplace(frame.mission != nullptr ? frame.mission->spacecraft : "");
  survey_.maplet_sightings += frame.maplet_sightings();
  survey_.nearest_m = std::min(survey_.nearest_m, frame.found.pose.position_m.norm());
  survey_.shift_sigma_m = frame.shape_errors.shift_sigma_m;
  survey_.scale_sigma = frame.shape_errors.scale_sigma;
  survey_.turn_sigma_rad = frame.shape_errors.turn_sigma_rad;
  survey_.landmark_sigma_m = frame.shape_errors.own_sigma_m;
  ++survey_.frames;
  survey_.focal_length_relative_sigma = std::max(
      survey_.focal_length_relative_sigma, frame.predicted.camera.focal_length_relative_sigma);
}

Result Navigator::run(const NavigationChoices& choices, OrbitJob job, Console& console) const {
  const std::filesystem::path run_file = job.run_file;
  const std::filesystem::path folder = run_file.parent_path();
  internal::NavigationFiles files{path_from(folder, choices.body_file), "sun.csv",
                                  path_from(folder, choices.landmark_folder / "observations.csv")};
  if (choices.manoeuvres) files.manoeuvres = path_from(folder, *choices.manoeuvres);
  internal::NavigationPlan plan(read_body(choices.body_file), survey_, choices.options);
  const auto write_run_file = [&] {
    internal::write_atomically(run_file, sealed(plan.run_file(files)));
  };
  internal::write_atomically(folder / files.sun, sun_table(sun_m_));
  write_run_file();

  job.revise = [&](OrbitSolution& solution) {
    if (plan.revise(solution)) {
      write_run_file();
      return true;
    }
    const std::vector<std::string> faults = plan.faults();
    solution.warnings.insert(solution.warnings.begin(), faults.begin(), faults.end());
    return false;
  };
  job.more_report = [&plan, more = job.more_report](const OrbitRun& run,
                                                    const OrbitSolution& solution) {
    report::Html notes;
    for (const std::string& note : plan.notes())
      notes += report::notice(report::Severity::note, note);
    return more ? notes + more(run, solution) : notes;
  };
  Result result = run_orbit_job(job, console);
  result.json["notes"] = plan.notes();
  result.json["run_file"] = run_file.string();
  result.text = fmt::format("{}\n{}", fmt::join(plan.notes(), "\n"), result.text);
  return result;
}

}  // namespace cometnav::cli
