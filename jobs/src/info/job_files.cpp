#include <algorithm>
#include <cmath>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/summary.hpp"
#include "cometnav/lander/attitude.hpp"
#include "cometnav/lander/flight_scenario.hpp"
#include "cometnav/odcore/dynamics.hpp"
#include "cometnav/odcore/orbit_run.hpp"
#include "cometnav/odcore/planning_run.hpp"
#include "cometnav/odcore/tracking_data.hpp"
#include "cometnav/photometry/light_curve.hpp"
#include "cometnav/photometry/photometry_model.hpp"

#include "info/descriptions.hpp"
#include "orbit/determine.hpp"

namespace cometnav::jobs {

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

Json describe_orbit_run(const std::filesystem::path& file, Monitor& monitor) {
  const OrbitRun run = read_orbit_run(file, shape_services(monitor));
  for (const std::string& warning : run.warnings) monitor.warn(warning);
  Json groups = Json::object();
  for (const MeasurementGroup& group : run.measurements) {
    std::vector<Epoch> times;
    if (group.model) times = group.model->times();
    for (const auto& seen : group.positions) times.push_back(seen.time);
    for (const auto& seen : group.directions) times.push_back(seen.time);
    for (const auto& seen : group.images)
      times.insert(times.end(), seen.landmarks.size(), seen.time);
    for (const TrackingSeries& series : group.tracking) {
      for (const auto& point : series.points) times.push_back(point.time);
    }
    if (times.empty()) continue;
    const auto [first, last] = std::ranges::minmax(times);
    groups[group.name] = {{"count", times.size()},
                          {"first_utc", first.iso(TimeScale::utc)},
                          {"last_utc", last.iso(TimeScale::utc)}};
  }
  const Dynamics& dynamics = run.dynamics;
  return {{"kind", "orbit run"},
          {"body", run.body_name},
          {"measurements", groups},
          {"landmarks", run.landmarks.size()},
          {"manoeuvres", run.manoeuvres.size()},
          {"off_loadings", run.off_loadings.size()},
          {"has_solar_pressure", has_solar_pressure(dynamics)},
          {"has_drag", has_drag(dynamics)},
          {"integrates_attitude", dynamics.integrates_attitude},
          {"integrates_comet_orbit", dynamics.integrates_comet_orbit},
          {"has_apriori", run.apriori.has_value()},
          {"filter", run.sequential ? "sequential" : "batch"}};
}

Json describe_planning_run(const std::filesystem::path& file, Monitor& monitor) {
  const PlanningRun plan = read_planning_run(file, shape_services(monitor));
  for (const std::string& warning : plan.run.warnings) monitor.warn(warning);
  const Targeting targeting = plan.targeting.value_or(Targeting());
  return {{"kind", "planning run"},
          {"body", plan.run.body_name},
          {"start_utc", start_of(plan.run).iso(TimeScale::utc)},
          {"manoeuvres", plan.run.manoeuvres.size()},
          {"manoeuvres_to_find", targeting.burns.size()},
          {"goals", targeting.goals.size()},
          {"schedules", plan.schedules.size()}};
}

Json describe_saved_solution(const std::filesystem::path& file) {
  const Apriori saved = read_apriori(file);
  Json json{{"kind", "orbit solution"}};
  if (saved.epoch) json["epoch_utc"] = saved.epoch->iso(TimeScale::utc);
  json["landmarks"] = saved.landmarks.size();
  Json& parameters = json["parameters"] = Json::object();
  for (Eigen::Index k = 0; k < saved.values.size(); ++k)
    parameters[saved.names[k]] = {{"value", saved.values[k]},
                                  {"sigma", std::sqrt(saved.covariance(k, k))}};
  return json;
}

}  // namespace cometnav::jobs
