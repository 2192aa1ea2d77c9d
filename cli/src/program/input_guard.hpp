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

/// Of tables and YAML files among those inputs: the readers take what is not Unicode as
/// Windows-1252.
void warn_of_code_pages(const Command& command, const Arguments& arguments, Console& console);

}  // namespace cometnav::cli
