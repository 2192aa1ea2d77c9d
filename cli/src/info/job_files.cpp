#include <algorithm>

#include "cometnav/lander/attitude.hpp"
#include "cometnav/lander/flight_scenario.hpp"

#include "info/descriptions.hpp"

namespace cometnav::cli {

Json describe_light_curve(const LightCurve& curve) {
  const auto [first_s, last_s] = std::ranges::minmax(curve.time_s);
  Json json{{"kind", "light curve"},
            {"samples", curve.time_s.size()},
            {"curves", curve.curves.size()},
            {"span_h", (last_s - first_s) / 3600},
            {"has_geometry", !curve.phase_rad.empty()}};
  if (curve.origin) json["first_utc"] = (*curve.origin + first_s).iso(TimeScale::utc);
  return json;
}

Json describe_photometry(const PhotometryModel& model) {
  Json json{{"kind", "photometry"}};
  if (model.reflectance) {
    json["reflectance"] = {{"law", name_of(model.reflectance->law)},
                           {"k0", model.reflectance->k0},
                           {"scatter", model.reflectance->scatter}};
  }
  if (model.exposure)
    json["exposure"] = {{"k0", model.exposure->k0}, {"beta0_rad", model.exposure->beta0_rad}};
  return json;
}

Json describe_scenario(const std::filesystem::path& file) {
  const FlightScenario flight = read_flight_scenario(file);
  const AttitudeScenario ground = read_attitude_scenario(file);
  return {{"kind", "scenario"},
          {"body", flight.body.name},
          {"has_orbiter", flight.orbiter.has_value()},
          {"has_sun", flight.sun.has_value()},
          {"has_release", flight.release.has_value()},
          {"contacts", flight.contacts.size()},
          {"positions_and_sightings", flight.fixes.size()},
          {"link_windows", ground.link_windows.size()},
          {"panels", ground.panels.size()},
          {"current_readings", ground.currents.readings.size()},
          {"field_readings", ground.field.readings.size()}};
}

}  // namespace cometnav::cli
