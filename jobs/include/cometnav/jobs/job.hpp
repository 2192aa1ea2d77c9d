// What every job has. A job is a struct of options, named as its command's are, and four calls:
//
//   const jobs::PeriodResult result = jobs::run(jobs::PeriodJob{.file = "curve.csv"});
//   jobs::write(result, "out");                  // its tables and other files
//   jobs::summarise(result, "out").json;         // what the command prints; see summary.hpp
//   jobs::declare(job).options;                  // for a front end
//
// `run` leaves its result in memory. Bad input throws InputError; a job that runs but finds nothing
// says why in its result. `write` makes the folder, and each of its files appears whole or not at
// all.
#pragma once

#include <filesystem>
#include <ostream>
#include <string>
#include <vector>

#include "cometnav/jobs/observer.hpp"
#include "cometnav/jobs/option.hpp"

namespace cometnav::jobs {

struct Summary;

/// What every result holds besides its own.
struct JobResult {
  /// Why the job ran but found nothing; empty if it found something.
  std::string no_result_reason;
  std::vector<std::string> warnings;

  bool found() const { return no_result_reason.empty(); }
};

/// Where `write_tables` puts a result's tables, as CSV: in files, in memory or anywhere else.
class TableSink {
 public:
  virtual ~TableSink() = default;

  /// `name` is such as "observations", with no ending. The stream must last as long as the sink.
  virtual std::ostream& open(const std::string& name) = 0;
};

/// A job as a front end sees it. The options refer to the members of the job that was declared.
struct Declaration {
  std::string name;  ///< Two words for one of a family, such as "lander descent".
  std::string summary;
  Options options;
  /// Patterns for the files that only some runs write, so that stale ones can be pointed out.
  std::vector<std::string> may_write;
};

/// With nobody watching.
template <typename Job>
auto run(const Job& job) {
  Observer silent;
  return run(job, silent);
}

/// Returns the warnings, such as of a kernel that could not be written.
template <typename Result>
std::vector<std::string> write(const Result& result, const std::filesystem::path& folder) {
  struct Listener : Observer {
    std::vector<std::string> warnings;
    void warning(const Warning& warning) override { warnings.push_back(warning.message); }
  } listener;
  write(result, folder, listener);
  return listener.warnings;
}

}  // namespace cometnav::jobs
