// A trajectory and its covariance from one state; docs/reference/propagation.md has the method.
#pragma once

#include <filesystem>
#include <optional>

#include "cometnav/jobs/od.hpp"
#include "cometnav/odcore/propagation.hpp"

namespace cometnav::jobs {

/// What the jobs that look ahead start from, and how far they go.
struct PlanningStart {
  std::filesystem::path run_file;
  /// A saved solution, in the place of the run's own start.
  std::filesystem::path solution;
  /// Either of these replaces what the run's `output` says of the end.
  std::optional<Epoch> until;
  std::optional<double> predict_h;
  KernelIds kernel_ids;
};

struct PropagateJob {
  PlanningStart start;
};

struct PropagateResult : JobResult {
  OrbitRun run;
  Propagation propagation;
  KernelIds kernel_ids;
};

Declaration declare(PropagateJob& job);
PropagateResult run(const PropagateJob& job, Observer& observer);
/// The trajectory as `od` writes it, with its events, elements and accelerations.
void write(const PropagateResult& result, const std::filesystem::path& folder, Observer& observer);
void write_tables(const PropagateResult& result, TableSink& tables);
Summary summarise(const PropagateResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
