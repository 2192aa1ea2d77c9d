// The one place that keeps a NaN or an infinity from reaching a user unannounced.
#pragma once

#include <filesystem>
#include <string>

#include "program/console.hpp"
#include "program/result.hpp"

namespace cometnav::cli {

/// Makes each such number null, with a warning for each key.
void guard_finite(Result& result, Console& console);

/// In a table, empties each such cell, with a warning for each column. Warns of a report that shows
/// one. Throws InputError for a YAML file or an OEM, which would be of no use.
void guard_finite(const std::filesystem::path& file, const std::string& name, Console& console);

}  // namespace cometnav::cli
