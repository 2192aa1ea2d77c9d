// The burns that reach a run's goals; docs/reference/targeting.md has the method.
#pragma once

#include <filesystem>

#include "cometnav/jobs/propagate.hpp"
#include "cometnav/odcore/targeting.hpp"

namespace cometnav::jobs {

struct TargetJob {
  PlanningStart start;  ///< Its prediction counts from the last goal.
};

struct TargetResult : JobResult {
  TargetingSolution solution;
  KernelIds kernel_ids;
};

Declaration declare(TargetJob& job);
TargetResult run(const TargetJob& job, Observer& observer);
/// goals.csv. If the goals are met, also manoeuvres.csv and the files of a propagation.
void write(const TargetResult& result, const std::filesystem::path& folder, Observer& observer);
void write_tables(const TargetResult& result, TableSink& tables);
Summary summarise(const TargetResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
