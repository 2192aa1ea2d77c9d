#pragma once

#include <filesystem>
#include <span>
#include <vector>

#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/option.hpp"

namespace cometnav::jobs {

struct InputFile {
  std::filesystem::path path;
  bool is_updated = false;  ///< The job's newer one may replace it.
};

std::vector<InputFile> input_files(const Options& options);

/// Throws InputError if a file of one of these `names` in `folder` is an input of the run: one that
/// was given, unless it `is_updated`; or one that its YAML files name, unless
/// that is a saved solution or its landmarks, which one run hands to the next.
void refuse_to_replace_inputs(std::span<const InputFile> given, const std::filesystem::path& folder,
                              std::span<const std::filesystem::path> names);

/// Of text among those inputs that its readers would take as Windows-1252, of rows that they skip
/// as comments, and of slips in text kernels.
void warn_of_inputs(std::span<const InputFile> given, Monitor& monitor);

}  // namespace cometnav::jobs
