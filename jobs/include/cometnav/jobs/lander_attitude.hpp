// A lander's attitude from its panels' currents or its magnetometer; see docs/reference/site.md.
#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "cometnav/jobs/job.hpp"
#include "cometnav/lander/attitude.hpp"

namespace cometnav::jobs {

struct LanderAttitudeJob {
  std::filesystem::path scenario;
  std::optional<double> window_s;
};

struct LanderAttitudeResult : JobResult {
  AttitudeScenario scenario;
  std::vector<AttitudeFit> fits;  ///< One for each window, failed or not.
};

Declaration declare(LanderAttitudeJob& job);
LanderAttitudeResult run(const LanderAttitudeJob& job, Observer& observer);
/// attitudes.csv and readings.csv.
void write(const LanderAttitudeResult& result, const std::filesystem::path& folder,
           Observer& observer);
void write_tables(const LanderAttitudeResult& result, TableSink& tables);
Summary summarise(const LanderAttitudeResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
