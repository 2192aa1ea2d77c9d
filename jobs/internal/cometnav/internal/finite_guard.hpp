// The one place that keeps a NaN or an infinity from reaching a user unannounced.
#pragma once

#include <filesystem>
#include <string>

#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/summary.hpp"

namespace cometnav::jobs {

/// Makes each such number null, with a warning for each key.
void guard_finite(Summary& summary, Monitor& monitor);

/// In a table, empties each such cell, with a warning for each column. Warns of a report that shows
/// one. Throws InputError for a YAML file or an OEM, which would be of no use.
void guard_finite(const std::filesystem::path& file, const std::string& name, Monitor& monitor);

}  // namespace cometnav::jobs
