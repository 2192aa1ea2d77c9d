#include <tbb/parallel_for.h>

#include "cometnav/lander/descent.hpp"

namespace cometnav {

std::vector<ModelTrial> compare_models(const FlightModel& model, const FlightScenario& scenario,
                                       const Descent& nominal) {
  std::vector<std::pair<std::string, GravityOptions>> fields{
      {"polyhedron", {}},
      {"polyhedron, centroid at the centre of mass", {.recentre = true}},
      {"harmonics of the mesh to degree 3",
       {.model = GravityModel::harmonics, .degree = 3, .harmonics_from = HarmonicsSource::mesh}},
      {"point mass", {.model = GravityModel::point_mass}}};
  if (scenario.body.harmonics)
    fields.insert(fields.begin() + 2, {"harmonics of the body file", {GravityModel::harmonics}});

  const double longest_s = 2 * nominal.flight.duration_s();
  std::vector<ModelTrial> trials(fields.size());
  tbb::parallel_for(std::size_t{0}, fields.size(), [&](std::size_t k) {
    FlightModel other = model;
    other.gravity = make_gravity_field(scenario.body, model.surface.mesh(), fields[k].second);
    trials[k] = {fields[k].first, fly(other, nominal.flight.start, longest_s)};
  });
  const auto without = [&](const char* name, auto remove) {
    FlightModel other = model;
    remove(other.forces);
    trials.push_back({name, fly(other, nominal.flight.start, longest_s)});
  };
  if (model.forces.coma) without("no outgassing", [](SmallForces& forces) { forces.coma.reset(); });
  if (model.forces.solar_pressure)
    without("no solar pressure", [](SmallForces& forces) { forces.solar_pressure = false; });
  if (model.forces.solar_tide)
    without("no solar tide", [](SmallForces& forces) { forces.solar_tide = false; });
  return trials;
}

}  // namespace cometnav
