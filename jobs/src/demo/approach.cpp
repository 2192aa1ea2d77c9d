#include <cmath>
#include <map>

#include <fmt/format.h>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/trajectory.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/datasets/scene.hpp"
#include "cometnav/imaging/camera.hpp"
#include "cometnav/imaging/detection.hpp"
#include "cometnav/imaging/star_catalogue.hpp"
#include "cometnav/imaging/star_solver.hpp"
#include "cometnav/internal/far_approach.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/internal/yaml.hpp"
#include "cometnav/jobs/demo.hpp"
#include "cometnav/jobs/direction.hpp"
#include "cometnav/jobs/od.hpp"
#include "cometnav/landmarks/render.hpp"
#include "cometnav/odcore/observables.hpp"
#include "cometnav/odcore/orbit_run.hpp"
#include "cometnav/shape/mass_properties.hpp"

#include "demo/parts.hpp"
#include "direction/setup.hpp"
#include "orbit/determine.hpp"
#include "sky/detect.hpp"

namespace cometnav::jobs {
namespace {

constexpr std::string_view approach_run =
    R"(# An orbit from directions alone. The manoeuvres' known sizes tell the range.
version: 1
body: {}
spacecraft: rosetta
sun: {{table: inputs/predicted.csv}}
manoeuvres: inputs/manoeuvres.csv
measurements:
  - {{type: direction, file: directions/directions.csv}}
first_guess: {{table: inputs/predicted.csv}}
arcs: {{breaks: [{}]}}
solve_for:
  manoeuvres: {{scale_sigma: 0.003, direction_sigma_deg: 0.2}}
  srp_scale: {{sigma: 0.2}}
output: {{step_h: 2}}
)";

double pixels_between(const DirectionObservation& seen, const Eigen::Vector3d& truth,
                      const Camera& camera) {
  return (internal::direction_at(seen.ra_rad, seen.dec_rad) - truth).norm() /
         camera.pixel_angle_rad();
}

using DirectionsByFrame = std::map<std::string, Eigen::Vector3d>;

// Returns where the likeliest candidate is.
DirectionsByFrame detect_comet(const FarApproach& truth, const StarSolver& solver,
                               const std::filesystem::path& folder, ApproachDemo& demo,
                               Monitor& monitor) {
  const auto slot_end = truth.frames.begin() + static_cast<std::ptrdiff_t>(truth.first_slot);
  DetectionSetup setup{.frames = {truth.frames.begin(), slot_end}, .solver = solver};
  const Track predicted = read_track(folder / "inputs/predicted.csv");
  setup.options.cone = {-predicted.spacecraft->at(predicted.first).position_m.normalized(),
                        radians(0.5)};
  demo.detection = search_slot(setup, monitor);
  if (!demo.detection.found()) return {};

  const std::vector<CandidateSighting>& sightings =
      demo.detection.detection.candidates[0].sightings;
  demo.detection_error_px =
      pixels_between(sightings[0].direction, truth.astrometric_directions[sightings[0].frame],
                     truth.shots[0].camera);
  DirectionsByFrame detected;
  for (const CandidateSighting& sighting : sightings) {
    detected[demo.detection.screened[sighting.frame].name] =
        internal::direction_at(sighting.direction.ra_rad, sighting.direction.dec_rad);
  }
  return detected;
}

void score_directions(const FarApproach& truth, const std::vector<DirectionOutcome>& frames,
                      ApproachDemo& demo) {
  TruthErrors& errors_px = demo.directions_px;
  std::vector<double> among_stars_px;
  for (std::size_t k = 0; k < frames.size(); ++k) {
    const std::optional<DirectionObservation>& seen = frames[k].direction;
    if (!seen) continue;
    const Shot& shot = truth.shots[k];
    errors_px.times_s.push_back(shot.time - truth.shots.front().time);
    errors_px.ranges_km.push_back(shot.position_m.norm() / 1000);
    errors_px.errors.push_back(pixels_between(*seen, truth.astrometric_directions[k], shot.camera));
    errors_px.sigmas.push_back(std::sqrt(seen->covariance_rad2.trace()) /
                               shot.camera.pixel_angle_rad());
    if (frames[k].stars > 0) among_stars_px.push_back(errors_px.errors.back());
  }
  demo.error_among_stars_px = rms_of(among_stars_px);
}

void write_approach_run(const std::filesystem::path& body_file,
                        const std::filesystem::path& folder) {
  std::string breaks;
  for (const Manoeuvre& burn : read_manoeuvre_table(folder / "inputs/manoeuvres.csv"))
    breaks += fmt::format("{}{{time_utc: \"{}\"}}", breaks.empty() ? "" : ", ",
                          burn.time.iso(TimeScale::utc, 0));
  internal::write_atomically(
      folder / "run.yaml",
      fmt::format(approach_run, internal::yaml_text(body_file.lexically_relative(folder).string()),
                  breaks));
}

}  // namespace

const std::string& ApproachDemo::no_result_reason() const {
  if (orbit) return orbit->no_result_reason;
  return directions ? directions->no_result_reason : detection.no_result_reason;
}

ApproachDemo run_approach_demo(const GeneratedComet& comet, const std::filesystem::path& body_file,
                               std::uint64_t seed, const std::filesystem::path& folder,
                               Monitor& monitor) {
  const FarApproach truth = generate_far_approach(comet, seed, folder / "inputs");
  const StarSolver solver(StarCatalogue::open(folder / "inputs/stars.csv"),
                          {.lost_in_space = false});
  ApproachDemo demo;
  const DirectionsByFrame detected = detect_comet(truth, solver, folder, demo, monitor);
  if (!demo.detection.found()) return demo;

  const DirectionResult& directions = demo.directions.emplace(
      measure_directions({.frames = truth.frames,
                          .stars = solver,
                          .radius_m = equal_volume_radius_m(comet.model()),
                          .shape = KnownShape{Terrain(comet.model()), comet.rotation()},
                          .detected = detected},
                         monitor));
  if (!directions.found()) return demo;
  score_directions(truth, directions.frames, demo);

  // Through the files, which the manual's examples go on to use.
  write(directions, folder / "directions");
  write_approach_run(body_file, folder);
  const OdResult& orbit = demo.orbit.emplace(determine({folder / "run.yaml"}, monitor));
  if (orbit.found()) demo.positions_m = position_errors_m(truth.shots, orbit.solution);
  return demo;
}

}  // namespace cometnav::jobs
