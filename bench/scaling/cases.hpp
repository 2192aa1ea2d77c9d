// A command with generated inputs of any size.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace cometnav::bench {

using CommandWords = std::vector<std::string>;

struct ScalingCase {
  std::string command;
  int usual_size = 0;
  std::string unit;
  /// Writes inputs of that size into the folder, and gives the words after the command's name. All
  /// cases share the folder, so that slow inputs are made once.
  std::function<CommandWords(const std::filesystem::path& folder, int size)> prepare;
};

std::vector<ScalingCase> sky_cases();
std::vector<ScalingCase> body_cases();
std::vector<ScalingCase> table_cases();
std::vector<ScalingCase> planning_cases();

}  // namespace cometnav::bench
