#pragma once

#include <filesystem>
#include <string>

#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/option.hpp"
#include "cometnav/lander/descent.hpp"
#include "cometnav/lander/flight_scenario.hpp"
#include "cometnav/lander/gravity.hpp"

namespace cometnav::jobs {

Option scenario_option(std::filesystem::path& scenario, std::string help);

/// The scenario's mesh and gravity, with repairs to the mesh passed on as warnings.
FlightModels load_flight_models(const FlightScenario& scenario, const GravityOptions& gravity,
                                Monitor& monitor);

}  // namespace cometnav::jobs
