#include "navigate/navigator.hpp"

#include <algorithm>
#include <map>
#include <memory>

#include "cometnav/astro/body.hpp"
#include "cometnav/astro/ephemeris.hpp"
#include "cometnav/astro/epoch.hpp"
#include "cometnav/internal/held_run.hpp"
#include "cometnav/internal/knot_velocities.hpp"
#include "cometnav/internal/monitored.hpp"
#include "cometnav/internal/navigation_plan.hpp"
#include "cometnav/landmarks/finder.hpp"
#include "cometnav/landmarks/maplet.hpp"
#include "cometnav/odcore/orbit_run.hpp"
#include "cometnav/odcore/orbit_solution.hpp"

#include "landmarks/measure.hpp"
#include "orbit/determine.hpp"
#include "orbit/tables.hpp"

namespace cometnav::jobs {
namespace {

// The Sun's positions are rounded in labels, so rows closer than this would spoil its velocity.
constexpr double least_sun_interval_s = 600;

// To the millisecond, as sun.csv has them.
std::vector<TimedState> sun_from_labels(const LandmarksResult& landmarks) {
  std::map<Epoch, Eigen::Vector3d> sun_m;
  for (const FrameOutcome& frame : landmarks.frames) {
    if (frame.matched()) sun_m.emplace(time_as_tabulated(frame), frame.sun_position_m);
  }
  return sun_knots(sun_m);
}

internal::ImageSurvey survey_of(const LandmarksResult& landmarks) {
  const ShapeErrors& errors = landmarks.shape_errors;
  internal::ImageSurvey survey{.maplet_sightings = landmarks.observations(first_maplet_id),
                               .frames = landmarks.frames_matched(),
                               .shift_sigma_m = errors.shift_sigma_m,
                               .scale_sigma = errors.scale_sigma,
                               .turn_sigma_rad = errors.turn_sigma_rad,
                               .landmark_sigma_m = errors.own_sigma_m};
  for (const FrameOutcome& frame : landmarks.frames) {
    if (!frame.matched()) continue;
    survey.sightings[frame.camera] += frame.found.sightings.size();
    survey.spacecraft.emplace(frame.mission != nullptr ? frame.mission->spacecraft : "");
    survey.nearest_m = std::min(survey.nearest_m, frame.found.pose.position_m.norm());
    survey.focal_length_relative_sigma = std::max(
        survey.focal_length_relative_sigma, frame.predicted.camera.focal_length_relative_sigma);
  }
  for (const Landmark& landmark : landmarks.landmarks)
    survey.radius_m += landmark.position_m.norm() / static_cast<double>(landmarks.landmarks.size());
  return survey;
}

internal::NavigationOptions navigation_options(const NavigateJob& job) {
  const internal::NavigationOptions usual;
  return {job.area_per_mass, job.attitude_noise_deg.value_or(usual.attitude_noise_deg),
          job.alignment_deg.value_or(usual.alignment_deg), job.predict_h.value_or(usual.predict_h)};
}

NavigateResult navigate(const NavigateJob& job, Monitor& monitor) {
  // So that a fault in one of these shows before the frames are measured.
  const Body body = read_body(job.landmarks.body);
  body.required_rotation();
  if (!job.manoeuvres.empty()) read_manoeuvre_table(job.manoeuvres);

  NavigateResult result{.landmarks =
                            measure_for_orbit(job.landmarks, body,
                                              finder_for(job.landmarks, body, monitor), monitor)};
  result.orbit = orbit_from(result.landmarks, body, job, monitor);
  result.no_result_reason =
      result.orbit ? result.orbit->no_result_reason : result.landmarks.no_result_reason;
  if (!result.orbit && result.found())
    result.no_result_reason = "an orbit needs landmarks in frames at two times or more";
  return result;
}

}  // namespace

std::vector<TimedState> sun_knots(const std::map<Epoch, Eigen::Vector3d>& sun_m) {
  std::vector<TimedState> knots;
  for (const auto& [time, position_m] : sun_m) {
    const Epoch& last = sun_m.rbegin()->first;
    if (!knots.empty() && time != last &&
        std::min(time - knots.back().time, last - time) < least_sun_interval_s)
      continue;
    knots.push_back({time, {position_m.array().rint().matrix()}});
  }
  if (knots.size() > 1) internal::estimate_velocities(knots);
  return knots;
}

std::optional<NavigatedOrbit> orbit_from(const LandmarksResult& landmarks, const Body& body,
                                         const NavigateJob& job, Monitor& monitor,
                                         const NewBody* new_body) {
  const std::vector<TimedState> sun = sun_from_labels(landmarks);
  if (sun.size() < 2) return std::nullopt;
  const std::filesystem::path run_file = "run.yaml";  // these two are names for messages only
  const std::string sun_table = "sun.csv";
  internal::HeldTables held{images_as_tabulated(landmarks), landmarks_as_tabulated(landmarks)};
  held.sun = {sun.front().time, sun.back().time, std::nullopt, trajectory_through(sun, sun_table)};
  held.body = body;
  internal::NavigationFiles files{std::filesystem::absolute(body.file), sun_table,
                                  "observations.csv"};
  if (!job.manoeuvres.empty()) files.manoeuvres = std::filesystem::absolute(job.manoeuvres);

  internal::NavigationOptions options = navigation_options(job);
  if (new_body != nullptr) options.new_body = new_body->errors;
  const auto plan = std::make_shared<internal::NavigationPlan>(body, survey_of(landmarks), options);
  OrbitRun run;
  OrbitSolution solution;
  do {
    run =
        internal::parse_orbit_run(run_file, plan->run_file(files), held,
                                  new_body != nullptr ? new_body->shapes : shape_services(monitor));
    solution = solve_with_progress(run_file, run, monitor);
  } while (plan->revise(solution));
  const std::vector<std::string> faults = plan->faults();
  solution.warnings.insert(solution.warnings.begin(), faults.begin(), faults.end());

  NavigatedOrbit orbit{concluded(std::move(run), std::move(solution), monitor),
                       plan->notes(),
                       sun,
                       files.body,
                       files.manoeuvres.value_or(""),
                       plan};
  orbit.kernel_ids = job.kernel_ids;
  return orbit;
}

Option area_per_mass_option(std::optional<double>& area_per_mass) {
  return Option("area_per_mass", &area_per_mass, "M2_KG",
                "For solar pressure (default: Rosetta's plates, or 0.02)")
      .within(1e-9, 1e3);
}

Declaration declare(NavigateJob& job) {
  const internal::NavigationOptions usual;
  const Options own{
      {"manoeuvres", &job.manoeuvres, "CSV", "Their names, times and planned sizes"},
      area_per_mass_option(job.area_per_mass),
      Option("attitude_noise_deg", &job.attitude_noise_deg, "DEG",
             "The least error of each frame's pointing (default {})")
          .by_default(usual.attitude_noise_deg)
          .within(0, 10),
      Option("alignment_deg", &job.alignment_deg, "DEG",
             "The error that a camera's frames share (default {})")
          .by_default(usual.alignment_deg)
          .within(0, 10),
      Option("predict_h", &job.predict_h, "H", "How far to go on past the last frame (default {})")
          .by_default(usual.predict_h)
          .within(0, 2400)};
  return {"navigate", "Go from raw frames to an orbit",
          options_of(job.landmarks) + own + options_of(job.kernel_ids), orbit_file_names()};
}

NavigateResult run(const NavigateJob& job, Observer& observer) {
  return monitored(job, observer, navigate);
}

}  // namespace cometnav::jobs
