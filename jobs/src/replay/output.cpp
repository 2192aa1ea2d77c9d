#include <cmath>
#include <ostream>

#include <fmt/format.h>

#include "cometnav/internal/significant.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/jobs/replay.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/odcore/orbit_run.hpp"
#include "cometnav/odcore/orbit_solution.hpp"

#include "files/table_files.hpp"
#include "orbit/tables.hpp"

namespace cometnav::jobs {

void write_tables(const ReplayResult& result, TableSink& tables) {
  OrbitSolution orbit;
  std::ostream& steps = tables.open("steps");
  steps << "# cometnav replay steps version 1\n"
           "frame,time_utc,status,landmarks_tried,landmarks,prediction_error_px,residual_px,"
           "misfit_sigmas,recovered,acquired,landmarks_hidden,features,stars\n";
  for (const ReplayedFrame& frame : result.frames) {
    const FlightResult& outcome = frame.outcome;
    const FlightEstimate& estimate = frame.estimate;
    steps << fmt::format("{},{},{},{},{},{:.3f},{:.3f},{:.2f},{:d},{:d},{},{},{}\n",
                         internal::csv_cell(frame.name), estimate.time.iso(TimeScale::utc, 3),
                         name_of(outcome.status), outcome.landmarks_tried, frame.landmarks,
                         outcome.prediction_error_px, outcome.residual_px, outcome.misfit_sigmas,
                         outcome.recovered, outcome.acquired, outcome.landmarks_hidden,
                         outcome.features, outcome.stars);
    if (!orbit.trajectory.empty() && orbit.trajectory.back().time == estimate.time)
      orbit.trajectory.pop_back();
    orbit.trajectory.push_back({.time = estimate.time,
                                .state = {estimate.state.position_m, estimate.state.velocity_m_s},
                                .covariance = estimate.covariance,
                                .predicted = !frame.was_used()});
  }
  if (result.found()) write_trajectory_csv({}, orbit, tables.open("trajectory"));
}

void write(const ReplayResult& result, const std::filesystem::path& folder,
           Observer& /*observer*/) {
  write_table_files(result, folder);
}

Summary summarise(const ReplayResult& result, const std::filesystem::path& folder) {
  Summary summary{{{"frames", result.frames.size()},
                   {"frames_used", result.frames_used()},
                   {"recoveries", result.recoveries()},
                   {"out", folder.string()}},
                  fmt::format("Frames used:    {} of {}\nRecoveries:     {}\n",
                              result.frames_used(), result.frames.size(), result.recoveries())};
  if (result.found()) {
    const double sigma_m =
        std::sqrt(result.frames.back().estimate.covariance.diagonal().head<3>().sum());
    summary.json["last_position_sigma_m"] = sigma_m;
    summary.text +=
        fmt::format("Last position:  good to {} m, one sigma\n", internal::significant(sigma_m, 3));
  }
  summary.text += fmt::format("Report:         {}\n", (folder / "report.html").string());
  return summary;
}

}  // namespace cometnav::jobs
