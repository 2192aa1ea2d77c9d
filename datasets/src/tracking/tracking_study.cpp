#include "cometnav/internal/tracking_study.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"

#include "examples.hpp"
#include "noise.hpp"
#include "orbit/optical_study.hpp"
#include "tracking/signals.hpp"
#include "tracking/sky.hpp"
#include "tracking/study_tables.hpp"

namespace cometnav {
namespace {

struct StudyDesign {
  const char* start_utc;
  OrbitStudyOptions orbit;
  TrackingPlan plan;
  std::vector<std::pair<const char*, const char*>> run_files;
};

StudyDesign design_of(const TrackingStudyOptions& options) {
  const OrbitStudyOptions week{.days = 6.5,
                               .radius_m = 29'000,
                               .manoeuvres = 1,
                               .off_loadings = 13,
                               .landmarks = 600,
                               .images = 80,
                               .sightings = 4000};
  StudyDesign design{"2014-09-22T00:00:00",
                     week,
                     {0, 60, 6e-5, 8309, 0},
                     {{"week_doppler.yaml", examples::week_doppler},
                      {"week_landmarks.yaml", examples::week_landmarks}}};
  if (options.kind == TrackingStudyOptions::Kind::long_arc) {
    design = {"2014-09-03T00:00:00",
              long_arc_study(),
              {0, 300, 4e-5, 10'662, 4951},
              {{"long_arc.yaml", examples::long_arc}}};
  }
  OrbitStudyOptions& orbit = design.orbit;
  orbit.seed = options.seed;
  orbit.days = std::max(1.0, orbit.days * options.share);
  for (int* count : {&orbit.manoeuvres, &orbit.off_loadings, &orbit.landmarks, &orbit.images,
                     &orbit.sightings}) {
    *count = static_cast<int>(std::ceil(*count * options.share));
  }
  design.plan.span_s = orbit.days * day_s;
  design.plan.doppler_points *= options.share;
  design.plan.range_points *= options.share;
  return design;
}

Trajectory with_error(const Trajectory& truth, const Epoch& start, const Trajectory::State& error) {
  return Trajectory([=](const Epoch& time) {
    const Trajectory::State state = truth.at(time);
    return Trajectory::State{
        state.position_m + error.position_m + (time - start) * error.velocity_m_s,
        state.velocity_m_s + error.velocity_m_s};
  });
}

void write_first_state(const std::filesystem::path& file, const TrueFlight& flight,
                       Random& random) {
  const Eigen::Array<double, 6, 1> sigmas{500, 500, 500, 3e-3, 3e-3, 3e-3};
  const Trajectory::State truth = flight.spacecraft->at(flight.start);
  Apriori apriori{
      .epoch = flight.start,
      .names = {"position.x", "position.y", "position.z", "velocity.x", "velocity.y", "velocity.z"},
      .values = Eigen::VectorXd(6),
      .covariance = sigmas.square().matrix().asDiagonal()};
  apriori.values << truth.position_m, truth.velocity_m_s;
  for (Eigen::Index k = 0; k < 6; ++k) apriori.values(k) += sigmas(k) * random.normal();
  std::ostringstream text;
  write_apriori(apriori, text);
  internal::write_atomically(file, text.str());
}

// The rms of errors over the sigmas of the parameters `name`.x, .y and so on.
std::optional<double> in_sigmas(const OrbitSolution& solution, const std::string& name,
                                const Eigen::VectorXd& errors) {
  double squares = 0;
  for (Eigen::Index k = 0; k < errors.size(); ++k) {
    const auto found =
        std::ranges::find(solution.parameters, name + "." + "xyz"[k], &ParameterEstimate::name);
    if (found == solution.parameters.end()) return std::nullopt;
    squares += std::pow(errors(k) / found->sigma, 2);
  }
  return std::sqrt(squares / static_cast<double>(errors.size()));
}

}  // namespace

TrackingStudy write_tracking_study(const std::filesystem::path& folder,
                                   const TrackingStudyOptions& options) {
  if (!(options.share >= 0.1 && options.share <= 1))
    throw InputError("tracking study: expected a share of its span from 0.1 to 1");
  const StudyDesign design = design_of(options);
  const Epoch start = Epoch::parse(design.start_utc, TimeScale::utc);
  const Trajectory comet = true_comet_orbit(start, design.plan.span_s);
  const TrueFlight flight = true_flight(design.orbit, start, comet);
  OrbitStudy optical = optical_study(design.orbit, flight);

  // The thesis takes the comet's orbit, field and rotation from ESA's long arc: here, the truth.
  Trajectory::State comet_error;
  Random random(derive_seed(options.seed, 6));
  if (options.kind == TrackingStudyOptions::Kind::week) {
    write_first_state(folder / "apriori.yaml", flight, random);
    Dynamics& dynamics = optical.run.dynamics;
    dynamics.gm_m3_s2 = flight.gm_m3_s2;
    dynamics.harmonics = flight.harmonics;
    std::erase_if(dynamics.harmonics.terms, [](const auto& term) { return term.degree > 3; });
    dynamics.rotation = flight.rotation;
    optical.run.landmarks = optical.true_landmarks;
    for (Landmark& landmark : optical.run.landmarks)
      landmark.position_m += 0.3 * random.normal_vector();
  } else {
    comet_error.position_m = 30'000 * random.normal_vector();
    comet_error.velocity_m_s = 0.01 * random.normal_vector();
  }
  write_study_tables(folder, optical.run);
  write_solar_system(folder / "solar_system.bsp", start, design.plan.span_s,
                     with_error(comet, start, comet_error));
  write_earth_orientation(folder / "earth_orientation.txt", start, design.plan.span_s);

  TrackingStudy study{{}, optical.true_spacecraft, comet, *flight.rotation};
  for (const auto& [name, text] : design.run_files)
    internal::write_atomically(study.run_files.emplace_back(folder / name), text);
  write_tdm(folder / "tracking.tdm", simulate_tracking(study.run_files.front(), design.plan, flight,
                                                       comet, derive_seed(options.seed, 7)));
  return study;
}

StudyErrors errors_of(const OrbitSolution& solution, const TrackingStudy& study) {
  StudyErrors errors;
  if (solution.trajectory.empty()) return errors;
  for (const OrbitPoint& point : solution.trajectory) {
    const Eigen::Array3d error_m =
        point.state.position_m - study.true_spacecraft.at(point.time).position_m;
    errors.position_m += error_m.square().sum();
    errors.position_sigmas +=
        (error_m.square() / point.covariance.diagonal().head<3>().array()).mean();
  }
  for (double* sum : {&errors.position_m, &errors.position_sigmas})
    *sum = std::sqrt(*sum / static_cast<double>(solution.trajectory.size()));

  const auto& [time, first] =
      std::tie(solution.trajectory.front().time, solution.trajectory.front().state);
  const Eigen::Vector3d comet_m = first.comet_position_m - study.true_comet.at(time).position_m;
  errors.comet_sigmas = in_sigmas(solution, "comet_position", comet_m);
  if (errors.comet_sigmas) errors.comet_m = comet_m.norm();
  const Eigen::Vector3d pole =
      first.body_from_j2000 * study.true_rotation.body_from_j2000(time).row(2).transpose();
  errors.pole_sigmas = in_sigmas(solution, "attitude", Eigen::Vector2d(pole.y(), pole.x()));
  if (errors.pole_sigmas) errors.pole_rad = pole.head<2>().norm();
  return errors;
}

}  // namespace cometnav
