// The whole cycle on the generated comet: target, plan and forecast once; then, for each seed, fly
// with errors, take the frames, navigate, and hold the errors against the forecast. The truth has
// what the planner lacks: a lumpy mass, gas in gusts, finer ground with albedo, and a spoilt
// camera.
#include <cmath>
#include <iostream>

#include <tbb/parallel_for.h>

#include "cometnav/datasets/scene.hpp"
#include "cometnav/internal/planning_figures.hpp"
#include "cometnav/internal/random.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/jobs/covariance.hpp"
#include "cometnav/jobs/navigate.hpp"
#include "cometnav/jobs/plan.hpp"
#include "cometnav/jobs/target.hpp"

#include "jobs/planning_files.hpp"
#include "support/present.hpp"

namespace cometnav::test {
namespace {

constexpr int cycle_trials = 12;
constexpr int cycle_binning = 2;
constexpr double truth_step_s = 60;
constexpr double cycle_span_s = 60 * hour_s;

// A path of its own, by leapfrog, with a point at each minute.
std::vector<Trajectory::State> fly_in_truth(const OrbitRun& planned, const Eigen::Vector3d& sun_m,
                                            internal::Random& random) {
  const Epoch epoch = present(planned.initial_state).time;
  const Trajectory::State nominal = present(planned.initial_state).spacecraft;
  Trajectory::State state{nominal.position_m + 20 * random.normal_vector(),
                          nominal.velocity_m_s + 2e-4 * random.normal_vector()};
  const Manoeuvre& burn = planned.manoeuvres.at(0);
  const Eigen::Vector3d kick_m_s =
      burn.delta_v_m_s * (1 + 0.05 * random.normal()) *
      (internal::rotation_by(radians(1.7) * random.normal_vector()) * present(burn.direction));
  const double gm = planned.dynamics.gm_m3_s2 * (1 + 0.01 * random.normal());
  const double sunlight_m_s2 = 0.02 * 1.2 * 4.56e-6 *
                               std::pow(astronomical_unit_m / sun_m.norm(), 2) *
                               (1 + 0.2 * random.normal());
  Eigen::Vector3d gust_m_s2 = 5e-9 * random.normal_vector();
  const auto acceleration = [&](double time_s) {
    const Eigen::Vector3d lobe_m =
        700 * present(planned.dynamics.rotation).body_from_j2000(epoch + time_s).row(0);
    Eigen::Vector3d sum =
        gust_m_s2 + 2e-9 * state.position_m.normalized() - sunlight_m_s2 * sun_m.normalized();
    for (const double side : {-1, 1})
      sum -= gm / 2 * (state.position_m + side * lobe_m) /
             std::pow((state.position_m + side * lobe_m).norm(), 3);
    return sum;
  };
  const double memory = std::exp(-truth_step_s / (3 * hour_s));
  std::vector<Trajectory::State> path{state};
  for (int step = 0; step * truth_step_s < cycle_span_s; ++step) {
    const double time_s = step * truth_step_s;
    if (std::abs(burn.time - epoch - time_s) < 1) state.velocity_m_s += kick_m_s;
    state.velocity_m_s += truth_step_s / 2 * acceleration(time_s);
    state.position_m += truth_step_s * state.velocity_m_s;
    state.velocity_m_s += truth_step_s / 2 * acceleration(time_s + truth_step_s);
    gust_m_s2 = memory * gust_m_s2 + 5e-9 * std::sqrt(1 - memory * memory) * random.normal_vector();
    path.push_back(state);
  }
  return path;
}

struct Cycle : BallWorld {
  Cycle() {
    const std::string model = "sun: {table: sun.csv}\nspacecraft: {mass_kg: 1000, area_m2: 20}\n";
    const Eigen::Vector3d position_m(36'000, 40'000, 15'000);
    const Eigen::Vector3d velocity_m_s(0.01, -0.03, 0.06);
    comet.write_body(scratch.folder());
    const std::string goal = fmt::format(
        "targeting: {{manoeuvres: [{{time_utc: {}}}], goals: [{{time_utc: {}, distance_m: "
        "48000}}]}}\n",
        utc(10 * hour_s), utc(cycle_span_s));
    target = jobs::run(jobs::TargetJob{run_from("comet", position_m, velocity_m_s, model + goal,
                                                ", sigma_m: 20, sigma_m_s: 0.0002")});
    jobs::write(target, scratch / "burn");
    plan = jobs::run(jobs::PlanJob{.trajectory = scratch / "burn/trajectory.csv",
                                   .to = start + 36.1 * hour_s,
                                   .every_h = 4,
                                   .most_tiles = 1,
                                   .binning = cycle_binning,
                                   .exposure = {.body = scratch / "comet.yaml"}});
    jobs::write(plan, scratch / "plan");
    const std::string schedule =
        "manoeuvres: burn/manoeuvres.csv\nschedules: [{measurements: [{type: frames, camera: "
        "navcam, table: plan/schedule.csv}]}]\n";
    forecast = jobs::run(jobs::CovarianceJob{
                             run_from("comet", position_m, velocity_m_s, model + schedule)})
                   .schedules.at(0);
  }

  const Trajectory::State& at(const std::vector<Trajectory::State>& path, const Epoch& time) const {
    return path.at(std::lround((time - start) / truth_step_s));
  }

  // The errors of the shape and the camera are drawn once for all the frames.
  jobs::NavigateJob frames_from(const std::vector<Trajectory::State>& path,
                                internal::Random& random) const {
    const Unknowns& errors = forecast.run.unknowns;
    const double scale = 1 + errors.optical_scale.sigma.at(0) * random.normal();
    const Eigen::Vector3d shift_m = errors.optical_shift.sigma.at(0) * random.normal_vector();
    const Eigen::Vector3d turn_rad = errors.optical_turn.sigma.at(0) * random.normal_vector();
    const Eigen::Vector3d askew_rad = radians(0.01) * random.normal_vector();
    jobs::NavigateJob job{.landmarks = {.body = scratch / "comet.yaml"},
                          .manoeuvres = scratch / "burn/manoeuvres.csv",
                          .area_per_mass = 0.02};
    for (const jobs::ScheduledFrame* planned : plan.frames()) {
      const Eigen::Matrix3d j2000_from_body =
          comet.rotation().body_from_j2000(planned->time).transpose();
      const Eigen::Matrix3d turn = internal::rotation_by(j2000_from_body * turn_rad);
      const Eigen::Matrix3d pointing =
          internal::rotation_by(askew_rad + radians(0.002) * random.normal_vector()) *
          present(planned->geometry.camera_from_j2000);
      Frame frame = comet.photograph(
          {planned->time,
           turn * (at(path, planned->time).position_m - j2000_from_body * shift_m) / scale,
           Eigen::Vector3d::Zero(), sun_m, pointing * turn.transpose(),
           plan.camera.camera.binned(cycle_binning)});
      frame.name = planned->name;
      frame.geometry = planned->geometry;
      job.landmarks.frames.emplace_back(planned->name);
      job.landmarks.reading.held[planned->name] = std::make_shared<const Frame>(std::move(frame));
    }
    return job;
  }

  GeneratedComet comet{{.model_faces = 20'000}};
  jobs::TargetResult target;
  jobs::PlanResult plan;
  jobs::ScheduleForecast forecast;
};

TEST_F(Cycle, TheErrorsAreWhatTheCovarianceForetold) {
  ASSERT_EQ(forecast.yield.frames_with_landmarks, 10U);
  // Squared: along the arc, of the last position and velocity, a day later, and of the delivery.
  std::vector<Eigen::Array<double, 5, 1>> squares(cycle_trials);
  tbb::parallel_for(0, cycle_trials, [&](int trial) {
    internal::Random random(100 + trial);
    const std::vector<Trajectory::State> path = fly_in_truth(target.solution.run, sun_m, random);
    const OrbitSolution orbit = present(jobs::run(frames_from(path, random)).orbit).solution;
    const auto miss_m = [&](const OrbitPoint& point) {
      const Trajectory::State& truth = at(path, point.time);
      const double late_s = std::remainder(point.time - start, truth_step_s);
      return (point.state.position_m - truth.position_m - late_s * truth.velocity_m_s).norm();
    };
    const OrbitPoint& last = jobs::last_fitted_point(orbit);
    const OrbitPoint& middle = orbit.trajectory.at((&last - orbit.trajectory.data()) / 2);
    squares[trial] << miss_m(middle), miss_m(last),
        (last.state.velocity_m_s - at(path, last.time).velocity_m_s).norm(),
        miss_m(orbit.trajectory.back()), path.back().position_m.norm() - 48'000;
    squares[trial] *= squares[trial];
  });
  Eigen::Array<double, 5, 1> rms = Eigen::Array<double, 5, 1>::Zero();
  for (const auto& each : squares) rms += each / cycle_trials;
  rms = rms.sqrt();

  const OrbitSolution& foretold = forecast.forecast.orbit;
  const OrbitPoint& last = jobs::last_fitted_point(foretold);
  Eigen::Array<double, 5, 1> sigmas;
  sigmas << jobs::typical_position_sigma_m(foretold), jobs::position_sigma_m(last.covariance),
      jobs::velocity_sigma_m_s(last.covariance),
      jobs::position_sigma_m(foretold.trajectory.back().covariance), target.solution.goals[0].sigma;
  std::cout << "errors   " << rms.transpose() << "\nforetold " << sigmas.transpose() << '\n';
  EXPECT_LT((rms / sigmas).maxCoeff(), 1.5);
  EXPECT_GT((rms / sigmas).minCoeff(), 1 / 1.5);
}

}  // namespace
}  // namespace cometnav::test
