// What the readers of tables and of text kernels let pass, for whoever knows a job's input files
// but not the readers that it calls.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace cometnav::internal {

/// Table::warnings or Kernels::warnings, by what the file holds. Any other file has none, and so
/// has one that is refused: its reader will say why.
std::vector<std::string> input_warnings(const std::filesystem::path& file);

}  // namespace cometnav::internal
