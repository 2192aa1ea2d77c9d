// A command is a value: its name, its parameters, and a function from arguments to a result. To add
// one, write a file in commands/ and list it in commands/commands.hpp and commands.cpp.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "program/arguments.hpp"
#include "program/console.hpp"
#include "program/result.hpp"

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

  Parameter required() const { return {name, value_name, help, true, is_repeated, is_updated}; }
  Parameter optional() const { return {name, value_name, help, false, is_repeated, is_updated}; }
  Parameter repeated() const { return {name, value_name, help, is_required, true, is_updated}; }
  Parameter updated() const { return {name, value_name, help, is_required, is_repeated, true}; }
};

inline Parameter positional(std::string name, std::string help) {
  return {std::move(name), "", std::move(help), true};
}

inline Parameter option(std::string name, std::string value_name, std::string help) {
  return {std::move(name), std::move(value_name), std::move(help)};
}

inline Parameter flag(std::string name, std::string help) {
  return {std::move(name), "", std::move(help)};
}

inline std::vector<Parameter> operator+(std::vector<Parameter> own,
                                        const std::vector<Parameter>& shared) {
  own.insert(own.end(), shared.begin(), shared.end());
  return own;
}

struct Command {
  std::string name;  ///< Two words for one of a family, such as "lander descent".
  std::string summary;
  std::string example;                ///< A whole command line, for --help.
  std::vector<Parameter> parameters;  ///< Besides --json, --threads and --out.
  bool writes = false;                ///< Whether it takes --out.
  /// Patterns for the files that only some runs write, so that stale ones can be pointed out.
  std::vector<std::string> may_write;
  /// Throws InputError for bad input. Only the result goes to standard output.
  std::function<Result(const Arguments&, Console&)> run;
};

}  // namespace cometnav::cli
