#include "cometnav/internal/orbit_study.hpp"

#include <cmath>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/rotation.hpp"

#include "noise.hpp"
#include "orbit/optical_study.hpp"
#include "orbit/sightings.hpp"

namespace cometnav {
namespace {

constexpr double catalogue_sigma_m = 10;

void check_study(const OrbitStudyOptions& options) {
  const auto require = [](const char* name, double value, int least, int most) {
    if (value >= least && value <= most) return;
    throw InputError(std::string("orbit study: found ") + name + " " + std::to_string(value) +
                     ", expected " + std::to_string(least) + " to " + std::to_string(most));
  };
  require("days", options.days, 1, 1000);
  require("arcs", options.arcs, 1, 10'000);
  require("radius_m", options.radius_m, 8000, 50'000);
  require("manoeuvres", options.manoeuvres, 0, 10'000);
  require("off_loadings", options.off_loadings, 0, 10'000);
  require("harmonics_degree", options.harmonics_degree, 2, 7);
  require("landmarks", options.landmarks, 1, 100'000);
  require("images", options.images, 2, 100'000);
  require("sightings", options.sightings, 1, 10'000'000);
}

// The mass is 3 % off, the field known only to degree 2, the pole off by a tenth of a degree, and
// the spin steady.
Dynamics believed_dynamics(const TrueFlight& flight) {
  const BodyRotation::State turning = flight.rotation->at(flight.start);
  const Eigen::Matrix3d tilt = internal::rotation_by({radians(0.08), radians(-0.06), 0});
  return {.gm_m3_s2 = 1.03 * flight.gm_m3_s2,
          .harmonics = {flight.harmonics.reference_radius_m, {{2, 0, -0.5, 0}, {2, 2, 0.22, 0}}},
          .rotation = spinning_body(flight.start, tilt * turning.body_from_j2000,
                                    (1 + 1e-6) * turning.angular_velocity_rad_s.z(), 0),
          .sun = flight.sun,
          .spacecraft = flight.craft,
          .coma = {flight.coma}};
}

// Godard et al. 2015, tables 2 and 3. With no Doppler, the catalogue's sigma gives the scale.
Unknowns study_unknowns(const OrbitStudyOptions& options) {
  Unknowns unknowns;
  unknowns.position = unknowns.velocity = unknowns.gm = {Role::solved, {unconstrained}};
  unknowns.harmonics = {Role::solved, options.harmonics_degree};
  unknowns.srp_scale = {Role::solved, {study_srp_sigma}};
  unknowns.srp_across = {Role::considered, {5e-4}};
  unknowns.drag_scale = {Role::solved, {1}};
  unknowns.drag_scale.batches = {{.correlation_s = 3 * day_s}, day_s / 2, {}, {1}};
  if (options.solves_accelerations) {
    unknowns.acceleration = {.role = Role::solved, .batches = Batches{{}, day_s, {}, {1e-9}}};
  }
  unknowns.manoeuvres = study_manoeuvre_errors;
  unknowns.off_loadings = Role::solved;
  unknowns.attitude = {Role::solved, {unconstrained, unconstrained, 0}};
  unknowns.spin = {Role::solved, {0, 0, 1e-5}};
  unknowns.body_torque = {Role::solved, {0, 0, 1e-14 * Dynamics{}.inertia_m2(2, 2)}};
  unknowns.landmarks = {.solved = true,
                        .sigma_m = catalogue_sigma_m,
                        .no_net_rotation = false,
                        .no_net_shift = false};
  unknowns.alignment = {Role::considered, {study_errors::alignment_rad}};
  return unknowns;
}

// What an image's landmarks share is either solved for, or put in their sigmas and correlation.
void allow_for_shared_errors(bool solves_pointing, OrbitRun& run) {
  using namespace study_errors;
  const double common_rad = std::hypot(pointing_rad, shared_rad);
  if (solves_pointing) {
    run.unknowns.pointing_sigma_rad = {common_rad, common_rad, pointing_rad};
    return;
  }
  const double total_rad = std::hypot(common_rad, landmark_rad);
  run.measurements[0].sigma_scale = total_rad / landmark_rad;
  run.measurements[0].image_correlation = std::pow(common_rad / total_rad, 2);
}

// Off by about 300 m and 3 mm/s, in a way that changes from day to day.
Trajectory poor_guess(const TrueFlight& flight, std::uint64_t seed) {
  return Trajectory([truth = *flight.spacecraft, start = flight.start, seed](const Epoch& time) {
    Trajectory::State state = truth.at(time);
    for (int axis = 0; axis < 3; ++axis) {
      const double days = (time - start) / day_s;
      state.position_m(axis) += 500 * smooth_noise(seed, {days, axis + 0.5, 0.5});
      state.velocity_m_s(axis) += 5e-3 * smooth_noise(seed, {days, axis + 0.5, 7.5});
    }
    return state;
  });
}

}  // namespace

OrbitStudyOptions long_arc_study() {
  return {.days = 54.5,
          .arcs = 18,
          .radius_m = 20'000,
          .manoeuvres = 16,
          .off_loadings = 113,
          .harmonics_degree = 4,
          .landmarks = 986,
          .images = 1000,
          .sightings = 28'387};
}

OrbitStudyOptions multi_arc_study() {
  return {.days = 84,
          .arcs = 28,
          .radius_m = 15'000,
          .manoeuvres = 28,
          .off_loadings = 168,
          .harmonics_degree = 5,
          .solves_accelerations = true,
          .landmarks = 10'000,
          .images = 3600,
          .sightings = 500'000};
}

OrbitStudy generate_orbit_study(const OrbitStudyOptions& options) {
  check_study(options);
  return optical_study(options,
                       true_flight(options, Epoch::parse("2014-09-03T00:00:00", TimeScale::utc)));
}

OrbitStudy datasets::optical_study(const OrbitStudyOptions& options, const TrueFlight& flight) {
  Sightings sightings = sight_landmarks(options, flight);
  const double span_s = options.days * day_s;

  OrbitRun run{.body_name = "generated comet",
               .dynamics = believed_dynamics(flight),
               .manoeuvres = flight.manoeuvres,
               .off_loadings = flight.off_loadings,
               .landmarks = sightings.true_landmarks,
               .first_guess = Track{flight.start, flight.start + span_s,
                                    poor_guess(flight, derive_seed(options.seed, 4))},
               .unknowns = study_unknowns(options),
               .arcs = {.length_s = span_s / options.arcs + 1}};
  run.measurements.push_back(
      {.name = "landmarks", .images = std::move(sightings.images), .image_correlation = 0});
  allow_for_shared_errors(options.solves_pointing, run);
  Random random(derive_seed(options.seed, 5));
  for (Landmark& landmark : run.landmarks) {
    landmark.position_m += catalogue_sigma_m * random.normal_vector();
  }
  return {std::move(run), *flight.spacecraft, std::move(sightings.true_landmarks),
          flight.parameters};
}

}  // namespace cometnav
