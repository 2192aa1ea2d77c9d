// The report of an orbit determination. A section with nothing to show is empty.
#pragma once

#include <filesystem>

#include "cometnav/jobs/navigate.hpp"
#include "cometnav/jobs/od.hpp"
#include "cometnav/odcore/orbit_run.hpp"
#include "cometnav/odcore/orbit_solution.hpp"

#include "pages/common.hpp"

namespace cometnav::report {

/// `more` comes after the key figures, whether or not there is a solution.
void write_orbit_page(const OdResult& result, const std::filesystem::path& folder,
                      const Html& more);
/// The same, with the choices that were made for it.
void write_navigation_page(const NavigatedOrbit& orbit, const std::filesystem::path& folder,
                           const Html& more);

/// Of each point of the trajectory, from the first.
std::vector<double> seconds_of(const OrbitSolution& solution);

Html residuals_section(const OrbitSolution& solution);
Html path_section(const OrbitRun& run, const OrbitSolution& solution);
Html envelopes_section(const OrbitSolution& solution);
Html elements_section(const OrbitSolution& solution);
Html accelerations_section(const OrbitSolution& solution);
Html manoeuvres_section(const OrbitSolution& solution);
Html parameters_section(const OrbitSolution& solution);
Html processes_section(const OrbitSolution& solution);
Html correlations_section(const Apriori& saved);

}  // namespace cometnav::report
