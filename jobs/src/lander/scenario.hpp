#pragma once

#include <filesystem>
#include <string>

#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/option.hpp"
#include "cometnav/jobs/site_choice.hpp"
#include "cometnav/lander/descent.hpp"
#include "cometnav/lander/flight_scenario.hpp"
#include "cometnav/lander/gravity.hpp"

namespace cometnav::jobs {

Option scenario_option(std::filesystem::path& scenario, std::string help);

Options options_of(StatedArrival& stated);
ArrivalLimits arrival_limits(const StatedArrival& stated);

/// The sections that say where on the ground the lander is, but for those that only `locate` takes.
inline constexpr std::string_view ground_evidence_sections =
    "search_area attitude panels antenna daylight darkness link_windows ranges range_bias_sigma_m "
    "link_losses "
    "link_acquisitions sunrises sunsets";

/// Names the scenario's sections that are not among the words of `used`.
void warn_of_unused(const Scenario& scenario, std::string_view used, Monitor& monitor);

/// What is not given is that of the orbiter's track. Throws InputError.
Interval stated_span(const Scenario& scenario, const std::optional<Epoch>& from,
                     const std::optional<Epoch>& to);

/// Throws InputError unless it has a time and a place.
void require_first_contact(const Scenario& scenario, const std::vector<KnownContact>& contacts);

/// The scenario's mesh and gravity, with repairs to the mesh passed on as warnings.
FlightModels load_flight_models(const FlightScenario& scenario, const GravityOptions& gravity,
                                Monitor& monitor);

}  // namespace cometnav::jobs
