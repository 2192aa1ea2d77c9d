#include "lander/scenario.hpp"

#include "cometnav/internal/load_mesh.hpp"
#include "cometnav/shape/ray_caster.hpp"

namespace cometnav::jobs {

Option scenario_option(std::filesystem::path& scenario, std::string help) {
  return Option("scenario", &scenario, "", std::move(help)).positional("SCENARIO").required();
}

FlightModels load_flight_models(const FlightScenario& scenario, const GravityOptions& gravity,
                                Monitor& monitor) {
  for (const std::string& warning : scenario.body.warnings) monitor.warn(warning);
  return make_flight_models(scenario, RayCaster(load_mesh(scenario.body, monitor)), gravity);
}

}  // namespace cometnav::jobs
