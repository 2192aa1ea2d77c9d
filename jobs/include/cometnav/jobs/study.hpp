// A generated orbit determination with radio tracking, run and scored against its truth.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "cometnav/jobs/job.hpp"
#include "cometnav/jobs/od.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/jobs/work_folder.hpp"

namespace cometnav::jobs {

struct StudyJob {
  std::string study;  ///< "week" or "long-arc".
  std::int64_t seed = 1;
  double share = 1;
  /// The inputs are generated in its inputs/. By default, a temporary folder.
  std::filesystem::path work_folder;
};

struct StudyRun {
  std::filesystem::path run_file;  ///< Relative to the work folder, and to the one written to.
  std::filesystem::path
      folder;  ///< Of its results; the last run, the fullest, has none of its own.
  OdResult orbit;
  Summary against_truth{nullptr};  ///< Null without a solution.

  std::filesystem::path folder_in(const std::filesystem::path& out) const {
    return folder.empty() ? out : out / folder;
  }
};

struct StudyResult : JobResult {
  WorkFolder work;
  std::vector<StudyRun> runs;
};

Declaration declare(StudyJob& job);
StudyResult run(const StudyJob& job, Observer& observer);
/// The inputs, and each run's results.
void write(const StudyResult& result, const std::filesystem::path& folder, Observer& observer);
void write_tables(const StudyResult& result, TableSink& tables);
Summary summarise(const StudyResult& result, const std::filesystem::path& folder);

}  // namespace cometnav::jobs
