#include <algorithm>
#include <cmath>

#include <Eigen/Geometry>

#include "cometnav/astro/table.hpp"
#include "cometnav/internal/random.hpp"

#include "jobs/planning_files.hpp"
#include "support/present.hpp"

namespace cometnav::test {
namespace {

struct Propagate : BallWorld {
  static jobs::PropagateResult over(jobs::PlanningStart from, double hours) {
    from.predict_h = hours;
    return jobs::run(jobs::PropagateJob{from});
  }

  static OrbitEvent first_of(const jobs::PropagateResult& result, OrbitEvent::Kind kind) {
    const std::vector<OrbitEvent>& events = result.propagation.events;
    return events.at(std::ranges::find(events, kind, &OrbitEvent::kind) - events.begin());
  }
};

TEST_F(Propagate, FindsTheApsidesAndTheElementsOfKeplersEllipse) {
  constexpr double axis_m = 8000;
  constexpr double apoapsis_m = 12'000;
  const double speed_m_s = std::sqrt(gm * (2 / apoapsis_m - 1 / axis_m));
  const double period_s = 2 * pi * std::sqrt(std::pow(axis_m, 3) / gm);
  const Eigen::Vector3d along(0, std::cos(0.5), std::sin(0.5));
  const auto result =
      over(run_from("point", {apoapsis_m, 0, 0}, speed_m_s * along), 1.2 * period_s / hour_s);

  const OrbitEvent nearest = first_of(result, OrbitEvent::Kind::closest_approach);
  EXPECT_NEAR(nearest.time - start, period_s / 2, 0.1);
  EXPECT_NEAR(nearest.state.position_m.norm(), 4000, 1e-3);
  EXPECT_NEAR(result.propagation.events.back().time - start, period_s, 0.5);
  EXPECT_FALSE(result.propagation.has_covariance);

  jobs::write(result, scratch / "out");
  const Table elements = Table::read(scratch / "out/elements.csv");
  const Table forces = Table::read(scratch / "out/accelerations.csv");
  for (std::size_t row = 0; row < elements.rows(); ++row) {
    EXPECT_NEAR(present(elements.find_number(row, "semi_major_axis_m")), axis_m, 0.01);
    EXPECT_NEAR(present(elements.find_number(row, "eccentricity")), 0.5, 1e-6);
    EXPECT_NEAR(present(elements.find_number(row, "inclination_deg")), degrees(0.5), 1e-6);
    EXPECT_NEAR(present(elements.find_number(row, "periapsis_argument_deg")), 180, 1e-3);
    const double distance_m = result.propagation.orbit.trajectory[row].state.position_m.norm();
    EXPECT_NEAR(forces.number(row, forces.column("point_mass_m_s2")) * distance_m * distance_m, gm,
                0.01);
  }
}

TEST_F(Propagate, GoesBackThroughABurnToWhereItStarted) {
  const std::string model = fmt::format(
      "spacecraft: rosetta\nsun: {{table: sun.csv}}\nmanoeuvres: [{{name: a, time_utc: {}, "
      "delta_v_m_s: 0.05, direction: [0, 0, 1]}}]\n",
      utc(5 * hour_s));
  const Eigen::Vector3d from_m(9000, 0, 3000);
  const auto forth = over(run_from("ball", from_m, {0, 0.22, 0}, model), 20);
  const DynamicState end = forth.propagation.orbit.trajectory.back().state;
  start = start + 20 * hour_s;
  const auto back = over(run_from("ball", end.position_m, end.velocity_m_s, model), -20);
  EXPECT_LT((back.propagation.orbit.trajectory.front().state.position_m - from_m).norm(), 1e-3);
  EXPECT_EQ(first_of(back, OrbitEvent::Kind::manoeuvre).name, "a");
}

TEST_F(Propagate, TimesAnEclipseAndAFall) {
  constexpr double orbit_m = 4000;
  const double rate_rad_s = std::sqrt(gm / std::pow(orbit_m, 3));
  const auto round = over(
      run_from("ball", {orbit_m, 0, 0}, {0, rate_rad_s * orbit_m, 0}, "sun: {table: sun.csv}\n"),
      15);
  const double half_rad = std::asin(radius_m / orbit_m);
  EXPECT_NEAR(first_of(round, OrbitEvent::Kind::eclipse_entry).time - start,
              (pi - half_rad) / rate_rad_s, 5);
  EXPECT_NEAR(first_of(round, OrbitEvent::Kind::eclipse_exit).time - start,
              (pi + half_rad) / rate_rad_s, 5);

  const auto fall = over(run_from("ball", {0, orbit_m, 0}, {0, 0, 0}), 15);
  const double share = radius_m / orbit_m;
  const double fall_s = (std::sqrt(share * (1 - share)) + std::acos(std::sqrt(share))) /
                        (std::numbers::sqrt2 * rate_rad_s);
  EXPECT_NEAR(first_of(fall, OrbitEvent::Kind::impact).time - start, fall_s, 1);
  EXPECT_NEAR(fall.propagation.orbit.trajectory.back().time - start, fall_s, 1);
  EXPECT_THAT(fall.warnings, warns_of("meets the surface"));
}

TEST_F(Propagate, ItsCovarianceIsThatOfAMonteCarlo) {
  const std::string model = fmt::format(
      "manoeuvres: [{{name: a, time_utc: {}, delta_v_m_s: 0.02, direction: [0, 0, 1]}}]\n"
      "consider: {{gm: {{sigma: 2}}, manoeuvres: {{}}}}\n",
      utc(4 * hour_s));
  const auto result = over(
      run_from("point", {9000, 0, 0}, {0, 0.22, 0}, model, ", sigma_m: 10, sigma_m_s: 0.0003"), 24);
  const OrbitPoint& end = result.propagation.orbit.trajectory.back();
  EXPECT_THAT(result.warnings, warns_of("no process noise"));

  constexpr int trials = 300;
  internal::Random random(3);
  Eigen::Matrix3d scatter = Eigen::Matrix3d::Zero();
  for (int trial = 0; trial < trials; ++trial) {
    OrbitRun run = result.run;
    run.unknowns = {};
    run.output_step_s = day_s;
    run.dynamics.gm_m3_s2 += 2 * random.normal();
    run.initial_state = {start,
                         {Eigen::Vector3d(9000, 0, 0) + 10 * random.normal_vector(),
                          Eigen::Vector3d(0, 0.22, 0) + 3e-4 * random.normal_vector()}};
    run.manoeuvres[0].delta_v_m_s *= 1 + 0.05 * random.normal();
    run.manoeuvres[0].direction =
        Eigen::Vector3d(radians(1.7) * random.normal(), radians(1.7) * random.normal(), 1)
            .normalized();
    const Eigen::Vector3d miss_m =
        propagate_orbit(run, end.time).orbit.trajectory.back().state.position_m -
        end.state.position_m;
    scatter += miss_m * miss_m.transpose() / trials;
  }
  for (int axis = 0; axis < 3; ++axis)
    EXPECT_NEAR(std::sqrt(scatter(axis, axis) / end.covariance(axis, axis)), 1, 0.12) << axis;
}

TEST_F(Propagate, GoesOnFromItsSavedSolutionAsIfItHadNotStopped) {
  jobs::PlanningStart from =
      run_from("point", {9000, 0, 0}, {0, 0.22, 0}, "consider: {gm: {sigma: 2}}\n",
               ", sigma_m: 10, sigma_m_s: 0.0003");
  const OrbitPoint whole = over(from, 24).propagation.orbit.trajectory.back();
  jobs::write(over(from, 10), scratch / "part");
  from.solution = scratch / "part/solution.yaml";
  const OrbitPoint resumed = over(from, 14).propagation.orbit.trajectory.back();
  EXPECT_LT((resumed.state.position_m - whole.state.position_m).norm(), 1e-3);
  EXPECT_NEAR(resumed.covariance.trace() / whole.covariance.trace(), 1, 1e-4);
}

TEST_F(Propagate, SaysWhatItLacks) {
  using testing::HasSubstr;
  const jobs::PlanningStart from = run_from("point", {9000, 0, 0}, {0, 0.22, 0});
  EXPECT_THAT(error_of([&] { jobs::run(jobs::PropagateJob{from}); }),
              HasSubstr("run.yaml: there is no span"));
  EXPECT_THAT(error_of([&] { over({scratch.write("bare.yaml", "body: point.yaml\n")}, 1); }),
              HasSubstr("no state to start from"));
  const std::string burn =
      fmt::format("manoeuvres: [{{name: a, time_utc: {}, delta_v_m_s: 0.02}}]\n", utc(60));
  EXPECT_THAT(error_of([&] {
                over(run_from("point", {9000, 0, 0}, {0, 0.22, 0}, burn), 1);
              }),
              HasSubstr("has no direction"));
}

}  // namespace
}  // namespace cometnav::test
