// The report of an orbit determination. A section with nothing to show is empty.
#pragma once

#include <filesystem>

#include "cometnav/odcore/orbit_solution.hpp"

#include "report/html.hpp"

namespace cometnav::cli {

void write_orbit_page(const std::filesystem::path& file, const OrbitRun& run,
                      const OrbitSolution& solution, const report::Html& more);

report::Html residuals_section(const OrbitSolution& solution);
report::Html path_section(const OrbitRun& run, const OrbitSolution& solution);
report::Html envelopes_section(const OrbitSolution& solution);
report::Html manoeuvres_section(const OrbitSolution& solution);
report::Html parameters_section(const OrbitSolution& solution);
report::Html processes_section(const OrbitSolution& solution);
report::Html correlations_section(const Apriori& saved);

}  // namespace cometnav::cli
