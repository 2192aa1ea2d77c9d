// A run file that `navigate` writes starts with a checksum of the rest, so that a later run can
// tell its own work from a user's.
#pragma once

#include <filesystem>
#include <string>

namespace cometnav::cli {

std::string sealed(const std::string& text);

/// "run.yaml", unless the folder has one that was edited; then the first of "run-2.yaml",
/// "run-3.yaml" and so on that was not.
std::string free_run_file_name(const std::filesystem::path& folder);

}  // namespace cometnav::cli
