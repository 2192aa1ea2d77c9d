// ./run bench tracking [speed] [seeds N]
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/tracking_study.hpp"

#include "orbit/batch_problem.hpp"
#include "support/measure.hpp"

namespace cometnav::bench {
namespace {

using Kind = TrackingStudyOptions::Kind;

void measure_tracking_speed() {
  const WorkFolder folder;
  const TrackingStudy study = write_tracking_study(folder.path(), {Kind::long_arc});
  OrbitRun run = read_orbit_run(study.run_files.front());
  print_title("Tracking: the long arc");
  print_figure("the whole fit, with its landmarks", seconds_of([&] { determine_orbit(run); }), "s");

  std::erase_if(run.measurements,
                [](const MeasurementGroup& group) { return group.tracking.empty(); });
  std::optional<OrbitModel> model;
  const double layout_s = seconds_of([&] { model.emplace(run); });
  if (!model) return;
  const BatchProblem problem(*model);
  print_figure(fmt::format("{} points: laying them out", model->residuals), layout_s, "s");
  print_figure("modelling them with partials, the flight included",
               seconds_of([&] { problem.linearise(); }, 3), "s", "2 for 15,000");
}

void measure_study_errors(int seeds) {
  print_title(fmt::format("Tracking: errors against the truth, rms over {} seeds", seeds));
  for (const Kind kind : {Kind::week, Kind::long_arc}) {
    std::map<std::string, Eigen::Array<double, 6, 1>> sums;
    for (int seed = 1; seed <= seeds; ++seed) {
      const WorkFolder folder;
      const TrackingStudy study =
          write_tracking_study(folder.path(), {kind, static_cast<std::uint64_t>(seed)});
      for (const std::filesystem::path& file : study.run_files) {
        const OrbitSolution solution = determine_orbit(read_orbit_run(file));
        if (!solution.found()) throw InputError(file, solution.reason);
        const StudyErrors e = errors_of(solution, study);
        const Eigen::Array<double, 6, 1> row{e.position_m,
                                             e.position_sigmas,
                                             e.comet_m.value_or(0) / 1000,
                                             e.comet_sigmas.value_or(0),
                                             degrees(e.pole_rad.value_or(0)),
                                             e.pole_sigmas.value_or(0)};
        sums.try_emplace(file.stem().string(), decltype(row)::Zero()).first->second += row.square();
      }
    }
    for (const auto& [name, sum] : sums) {
      const char* parts[] = {"spacecraft", "comet", "pole"};
      const char* units[] = {"m", "km", "deg"};
      for (Eigen::Index k = 0; k < 3 && sum(2 * k) > 0; ++k) {
        print_figure(name + ": " + parts[k], std::sqrt(sum(2 * k) / seeds), units[k]);
        print_figure("  over its sigma", std::sqrt(sum(2 * k + 1) / seeds), "", "about 1");
      }
    }
  }
}

void measure_tracking(const std::vector<std::string>& words) {
  if (words.empty() || words[0] == "speed") measure_tracking_speed();
  if (words.empty() || words[0] == "seeds")
    measure_study_errors(words.size() > 1 ? std::max(1, std::atoi(words[1].c_str())) : 4);
}

}  // namespace
}  // namespace cometnav::bench

int main(int argc, char** argv) {
  return cometnav::bench::run_benchmark(argc, argv, cometnav::bench::measure_tracking);
}
