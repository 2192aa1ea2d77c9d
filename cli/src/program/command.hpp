// A command is a value: its name, its parameters, and a function from arguments to an outcome.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "cometnav/jobs/summary.hpp"

#include "program/arguments.hpp"
#include "program/console.hpp"

namespace cometnav::cli {

/// "FRAME" is a positional, "--body" with a value name an option, and "--fast" without one a flag.
/// The value name tells the shell what to complete: FILE, CSV, YAML, FITS and FRAME are files, DIR
/// is a folder, and words in lower case are choices, as in "earth|none|CSV".
struct Parameter {
  std::string name;
  std::string value_name;
  std::string help;
  bool is_required = false;
  bool is_repeated = false;
  bool is_updated = false;  ///< Its file may be replaced by the command's newer one.
};

struct Outcome {
  /// The program adds "status" to its JSON, and "reason" or "warnings" if there are any.
  jobs::Summary summary;
  std::string no_result_reason;  ///< If there is one, the exit status is 1.
  /// These go once the results are in their places.
  std::vector<std::filesystem::path> spent_files;
};

struct Command {
  std::string name;  ///< Two words for one of a family, such as "lander descent".
  std::string summary;
  std::string example;                ///< A whole command line, for --help.
  std::vector<Parameter> parameters;  ///< Besides --json, --threads and --out.
  bool writes = false;                ///< Whether it takes --out.
  /// Patterns for the files that only some runs write, so that stale ones can be pointed out.
  std::vector<std::string> may_write;
  /// Throws InputError for bad input. Only the outcome goes to standard output.
  std::function<Outcome(const Arguments&, Console&)> run;
  /// If set, says whether a run with these arguments writes.
  std::function<bool(const Arguments&)> will_write;
};

}  // namespace cometnav::cli
