#pragma once

#include <csignal>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include <nlohmann/json.hpp>

namespace cometnav::test {

struct ProgramRun {
  int status = 0;  ///< 128 plus the signal, if one ended it.
  std::string out;
  std::string err;

  /// Throws unless standard output is exactly one JSON value.
  nlohmann::json json() const { return nlohmann::json::parse(out); }
};

/// A signal, to be sent as soon as a condition holds.
struct Interruption {
  std::function<bool()> is_due;
  int signal = SIGKILL;
};

/// Runs the built program, with no shell between, in `folder` if one is given.
ProgramRun run_cometnav(std::vector<std::string> words, const std::filesystem::path& folder = {},
                        const Interruption& interruption = {});

}  // namespace cometnav::test
