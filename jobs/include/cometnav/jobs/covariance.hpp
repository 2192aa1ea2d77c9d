// The accuracy that schedules of measurements would give; docs/reference/covariance.md has the
// method.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "cometnav/jobs/propagate.hpp"
#include "cometnav/odcore/covariance_analysis.hpp"

namespace cometnav::jobs {

struct CovarianceJob {
  PlanningStart start;  ///< Its prediction counts from the last measurement of any schedule.
};

/// How many measurements of each kind a schedule would give.
struct ScheduleYield {
  std::size_t frames = 0;
  std::size_t frames_with_landmarks = 0;
  std::size_t frames_with_centre = 0;  ///< Of a body that is too small for landmarks.
  std::size_t sightings = 0;
  std::size_t other_measurements = 0;
};

struct ScheduleForecast {
  std::string name;
  ScheduleYield yield;
  OrbitRun run;  ///< With the unknowns that were taken, and without the measurements.
  /// Its orbit says why, if the schedule leaves something undetermined.
  CovarianceForecast forecast;
};

struct CovarianceResult : JobResult {
  std::vector<ScheduleForecast> schedules;  ///< Their trajectories all end at one time.
  bool assumes_unknowns = false;            ///< Those of `navigate`, as the run states none.
  KernelIds kernel_ids;
};

Declaration declare(CovarianceJob& job);
CovarianceResult run(const CovarianceJob& job, Observer& observer);
/// Tables of all the schedules, and a folder for each with its trajectory and its solution.
void write(const CovarianceResult& result, const std::filesystem::path& folder, Observer& observer);
void write_tables(const CovarianceResult& result, TableSink& tables);
Summary summarise(const CovarianceResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
