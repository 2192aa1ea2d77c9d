#include "cometnav/jobs/propagate.hpp"

#include <fmt/format.h>

#include "cometnav/internal/monitored.hpp"

#include "files/table_files.hpp"
#include "orbit/tables.hpp"
#include "planning/propagation_output.hpp"
#include "planning/start.hpp"

namespace cometnav::jobs {
namespace {

PropagateResult propagate(const PropagateJob& job, Monitor& monitor) {
  const StartedPlan plan = start_plan(job.start, "", monitor);
  PropagateResult result{.run = plan.run, .kernel_ids = job.start.kernel_ids};
  result.propagation = naming_run_file(job.start, [&] {
    const std::optional<Epoch> end = plan.end_after(start_of(plan.run));
    if (!end || *end == start_of(plan.run)) {
      throw InputError(
          "there is no span to propagate over: give `until` or `predict_h`, or put until_utc or "
          "predict_h under \"output\"");
    }
    return propagate_orbit(plan.run, *end, plan.surface);
  });
  for (const std::string& warning : result.propagation.orbit.warnings) monitor.warn(warning);
  result.no_result_reason = result.propagation.orbit.reason;
  return result;
}

}  // namespace

Declaration declare(PropagateJob& job) {
  return {"propagate", "Propagate a state and its covariance, and find the events on the way",
          options_of(job.start, "A run file with the model and a state to start from",
                     "Or the span; below zero, backwards"),
          propagation_file_names()};
}

PropagateResult run(const PropagateJob& job, Observer& observer) {
  return monitored(job, observer, propagate);
}

void write_tables(const PropagateResult& result, TableSink& tables) {
  write_propagation_tables(result.run, result.propagation, tables);
}

void write(const PropagateResult& result, const std::filesystem::path& folder, Observer& observer) {
  write_table_files(result, folder);
  write_orbit_files(folder, result.kernel_ids, result.run, result.propagation.orbit, observer);
}

Summary summarise(const PropagateResult& result, const std::filesystem::path& folder) {
  Summary summary;
  summary.json["start_utc"] = result.propagation.epoch.iso(TimeScale::utc);
  summary.text = fmt::format("Start: {} UTC\n", result.propagation.epoch.iso(TimeScale::utc, 0));
  summarise_propagation(result.propagation, summary);
  summary.json["out"] = folder.string();
  summary.text += fmt::format("Report: {}\n", (folder / "report.html").string());
  return summary;
}

}  // namespace cometnav::jobs
