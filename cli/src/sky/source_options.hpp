// The options of every command that finds sources.
#pragma once

#include <vector>

#include "cometnav/imaging/cleaning.hpp"
#include "cometnav/imaging/sources.hpp"

#include "program/command.hpp"

namespace cometnav::cli {

/// Those of the extraction, and of the cleaning before it. They go with frame_parameters(), in
/// place of cleaning_parameters().
std::vector<Parameter> source_parameters();
SourceOptions source_options(const Arguments& arguments);

/// With no repair of spikes, which would take the top off a sharp star.
CleaningOptions star_cleaning_options(const Arguments& arguments);

}  // namespace cometnav::cli
