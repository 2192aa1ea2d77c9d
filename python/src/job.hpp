// Any job, and any result, behind one interface each. cometnav/_jobs.py makes functions of them.
#pragma once

#include <atomic>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>

#include "cometnav/internal/input_guard.hpp"
#include "cometnav/jobs/frame_options.hpp"
#include "cometnav/jobs/od.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/report/report.hpp"

#include "interpreter.hpp"

namespace cometnav::python {

/// A job runs on a thread of its own and never needs the GIL. The caller's thread, which alone
/// hears Ctrl-C and owns the warning filters, polls this.
class Watcher : public jobs::Observer {
 public:
  void progress(const std::string& stage, std::size_t done, std::size_t total) override;
  void stage_ended() override { progress({}, 0, 0); }
  void warning(const jobs::Warning& warning) override;
  bool cancelled() override { return is_cancelled_; }

  void cancel() { is_cancelled_ = true; }
  /// The stage, the steps done and their total, and the warnings since the last call.
  py::tuple poll();

 private:
  std::atomic<bool> is_cancelled_ = false;
  std::mutex mutex_;
  std::string stage_;
  std::size_t done_ = 0;
  std::size_t total_ = 0;
  std::vector<std::string> warnings_;
};

struct AnyResult {
  std::shared_ptr<const jobs::JobResult> result;
  std::function<jobs::Summary(const std::filesystem::path&)> summarise;
  /// Those that the job has no use for stay empty.
  std::function<void(jobs::TableSink&)> write_tables;
  std::function<void(const std::filesystem::path&)> write_report;
  std::function<void(const std::filesystem::path&, jobs::Observer&)> write;
  const OrbitRun* run = nullptr;
  std::vector<std::filesystem::path> spent_files;
  std::vector<jobs::InputFile> inputs;
  std::vector<std::string> may_write;
};

template <typename Result>
AnyResult any_result(Result value) {
  const auto result = std::make_shared<const Result>(std::move(value));
  AnyResult any{
      result, [result](const std::filesystem::path& folder) { return summarise(*result, folder); }};
  if constexpr (requires(jobs::TableSink & sink) { write_tables(*result, sink); })
    any.write_tables = [result](jobs::TableSink& sink) { write_tables(*result, sink); };
  if constexpr (requires { report::write_report(*result, ""); }) {
    any.write_report = [result](const std::filesystem::path& folder) {
      report::write_report(*result, folder);
    };
    any.write = [result](const std::filesystem::path& folder, jobs::Observer& observer) {
      write(*result, folder, observer);
    };
  }
  if constexpr (requires { result->run; }) any.run = &result->run;
  if constexpr (requires { result->orbit->run; })
    any.run = result->orbit ? &result->orbit->run : nullptr;
  if constexpr (requires { result->checkpoint_files; }) any.spent_files = result->checkpoint_files;
  return any;
}

/// One job, whose options are still to be set.
struct AnyJob {
  jobs::Declaration declared;
  bool writes = false;
  jobs::FrameReading* reading = nullptr;               ///< If it reads frames,
  std::filesystem::path* checkpoint_folder = nullptr;  ///< or can resume.
  std::function<AnyResult(jobs::Observer&)> run;
};

template <typename Group>
jobs::FrameReading* reading_in(Group& group) {
  if constexpr (requires { group.reading; }) return &group.reading;
  if constexpr (requires { group.sky; }) return reading_in(group.sky);
  if constexpr (requires { group.stars; }) return reading_in(group.stars);
  if constexpr (requires { group.landmarks; }) return reading_in(group.landmarks);
  return nullptr;
}

template <typename Job>
AnyJob any_job() {
  const auto job = std::make_shared<Job>();
  AnyJob any{.declared = declare(*job),
             .writes = report::WritesFiles<Job>,
             .reading = reading_in(*job),
             .run = [job](jobs::Observer& observer) { return any_result(run(*job, observer)); }};
  if constexpr (requires { job->checkpoint_folder; })
    any.checkpoint_folder = &job->checkpoint_folder;
  return any;
}

/// What makes each job.
std::vector<AnyJob (*)()> job_makers();

}  // namespace cometnav::python
