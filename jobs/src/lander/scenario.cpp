#include "lander/scenario.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/load_mesh.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/shape/ray_caster.hpp"

namespace cometnav::jobs {

Option scenario_option(std::filesystem::path& scenario, std::string help) {
  return Option("scenario", &scenario, "", std::move(help)).positional("SCENARIO").required();
}

Options options_of(StatedArrival& stated) {
  return {Option("most_flight_h", &stated.most_flight_h, "H",
                 "From the release to the ground (default {})")
              .within(1e-3, 1000),
          Option("most_impact_m_s", &stated.most_impact_m_s, "M/S",
                 "Over the ground (default: 1.6 times the speed of escape)")
              .within(1e-6, 1e4),
          Option("most_impact_deg", &stated.most_impact_deg, "DEG",
                 "From the ground's normal (default {})")
              .within(0.1, 90)};
}

ArrivalLimits arrival_limits(const StatedArrival& stated) {
  return {hour_s * stated.most_flight_h, stated.most_impact_m_s, radians(stated.most_impact_deg)};
}

void warn_of_unused(const Scenario& scenario, std::string_view used, Monitor& monitor) {
  const std::string known = "version body orbiter sun " + std::string(used);
  std::vector<std::string> unused = scenario.sections;
  for (const std::string_view name : internal::split_words(known)) std::erase(unused, name);
  if (!unused.empty())
    monitor.warn(
        fmt::format("this command makes no use of the scenario's {}", fmt::join(unused, ", ")));
}

Interval stated_span(const Scenario& scenario, const std::optional<Epoch>& from,
                     const std::optional<Epoch>& to) {
  if (!scenario.orbiter_span && !(from && to))
    throw InputError(scenario.file, "with no orbiter's track to span, give `from` and `to`");
  const Interval track = scenario.orbiter_span.value_or(Interval{});
  return {from.value_or(track.start), to.value_or(track.end)};
}

void require_first_contact(const Scenario& scenario, const std::vector<KnownContact>& contacts) {
  if (contacts.empty() || !contacts[0].time || !contacts[0].position_m)
    throw InputError(
        scenario.file,
        "give the first of `contacts` a time and position_m, or give a `release` to fly there");
}

FlightModels load_flight_models(const FlightScenario& scenario, const GravityOptions& gravity,
                                Monitor& monitor) {
  for (const std::string& warning : scenario.body.warnings) monitor.warn(warning);
  return make_flight_models(scenario, RayCaster(load_mesh(scenario.body, monitor)), gravity);
}

}  // namespace cometnav::jobs
