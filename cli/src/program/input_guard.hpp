#pragma once

#include <filesystem>
#include <span>

#include "program/command.hpp"

namespace cometnav::cli {

/// Throws InputError if a file of one of these `names` in `folder` is an input of the run: one on
/// its command line, unless the parameter `is_updated`; or one that its YAML files name, unless
/// that is a saved solution or its landmarks, which one run hands to the next.
void refuse_to_replace_inputs(const Command& command, const Arguments& arguments,
                              const std::filesystem::path& folder,
                              std::span<const std::filesystem::path> names);

/// Of text among those inputs that its readers would take as Windows-1252, of rows that they skip
/// as comments, and of slips in text kernels.
void warn_of_inputs(const Command& command, const Arguments& arguments, Console& console);

}  // namespace cometnav::cli
