#include <cmath>

#include "cometnav/internal/planning_figures.hpp"
#include "cometnav/jobs/covariance.hpp"

#include "jobs/planning_files.hpp"

namespace cometnav::test {
namespace {

struct Covariance : BallWorld {
  jobs::CovarianceResult forecast(const std::string& body, double distance_m, double speed_m_s,
                                  const std::string& more) const {
    return jobs::run(jobs::CovarianceJob{
        run_from(body, {0.6 * distance_m, 0.8 * distance_m, 0}, {0, 0, speed_m_s}, more)});
  }

  static double end_sigma_m(const jobs::ScheduleForecast& each) {
    return jobs::position_sigma_m(each.forecast.orbit.trajectory.back().covariance);
  }
};

TEST_F(Covariance, OfPositionsInFreeFlightIsThatOfALineThroughPoints) {
  const auto result = forecast(
      "speck", 1e5, 0.1,
      "solve_for: {}\noutput: {predict_h: 10}\nschedules:\n"
      "- {name: few, measurements: [{type: position, every_h: 5, for_h: 20, sigma_m: 10}]}\n"
      "- {name: many, measurements: [{type: position, every_h: 1, for_h: 20, sigma_m: 10}]}\n"
      "- {name: one, measurements: [{type: position, every_h: 5, for_h: 1, sigma_m: 10}]}\n");
  for (const auto& [index, count] : {std::pair{0, 5.0}, {1, 21.0}}) {
    const double spread_h2 = std::pow(20 / (count - 1), 2) * count * (count * count - 1) / 12;
    EXPECT_NEAR(end_sigma_m(result.schedules[index]),
                10 * std::sqrt(3 * (1 / count + 20 * 20 / spread_h2)), 0.01);
  }
  EXPECT_TRUE(result.found());
  EXPECT_FALSE(result.schedules[2].forecast.orbit.found());
  EXPECT_THAT(result.warnings, warns_of("one: "));
  EXPECT_NO_THROW(jobs::write(result, scratch / "out"));
}

// In a narrow field an error of the shape's size is the same share of the range, and a camera that
// is askew puts the spacecraft aside by that angle.
TEST_F(Covariance, GivesEachConsideredErrorItsShare) {
  const auto result = forecast(
      "ball", 30'000, 0.13,
      "sun: {table: sun.csv}\nsolve_for: {stochastic_acceleration: {batch_h: 2, sigma_m_s2: "
      "1.0e-6}}\n"
      "consider: {optical_scale: {sigma: 0.002}, camera_alignment: {sigma_deg: 0.02}}\n"
      "schedules: [{measurements: [{type: frames, camera: navcam, every_h: 2, for_h: 24}]}]\n");
  const auto& [name, yield, run, found] = result.schedules.at(0);
  EXPECT_EQ(yield.frames_with_landmarks, 13U);
  const OrbitPoint& last = jobs::last_fitted_point(found.orbit);
  const auto index = static_cast<std::size_t>(&last - found.orbit.trajectory.data());
  const double range_m = last.state.position_m.norm();
  ASSERT_EQ(found.shares.size(), 2U);
  EXPECT_NEAR(found.shares[0].position_m[index] / (0.002 * range_m), 1, 0.05)
      << found.shares[0].name;
  EXPECT_NEAR(found.shares[1].position_m[index] / (std::numbers::sqrt2 * radians(0.02) * range_m),
              1, 0.15)
      << found.shares[1].name;
  EXPECT_NEAR(std::hypot(jobs::position_sigma_m(last.filter_covariance),
                         found.shares[0].position_m[index], found.shares[1].position_m[index]),
              jobs::position_sigma_m(last.covariance), 1e-6);
}

TEST_F(Covariance, TakesTheCentreOfADistantBodyAndNothingOfADarkOne) {
  const std::string frames =
      "sun: {table: sun.csv}\nschedules: [{measurements: [{type: frames, camera: navcam, every_h: "
      "4, for_h: 24}]}]\n";
  const auto far = jobs::run(jobs::CovarianceJob{
      run_from("ball", {3e6, 4e6, 0}, {0, 0, 1}, frames, ", sigma_m: 1.0e5, sigma_m_s: 0.1")});
  EXPECT_EQ(far.schedules[0].yield.frames_with_centre, 7U);
  const OrbitPoint& last = jobs::last_fitted_point(far.schedules[0].forecast.orbit);
  const Eigen::Vector3d sigmas_m = jobs::orbit_axis_sigmas(last, last.covariance, 0);
  EXPECT_GT(sigmas_m[0], 100 * sigmas_m[2]);

  const auto dark =
      jobs::run(jobs::CovarianceJob{run_from("ball", {-30'000, 0, 0}, {0, 0, 0.001}, frames)});
  EXPECT_EQ(dark.no_result_reason, "no frame would show the body");
}

TEST_F(Covariance, TrackingAndAnAltimeterEachHelp) {
  const std::string frames = "{type: frames, camera: navcam, every_h: 12, for_h: 48}";
  const auto result =
      forecast("ball", 30'000, 0.13,
               "sun: {table: sun.csv}\nstations: {A: {latitude_deg: 10, longitude_deg: 0, "
               "height_m: 0}}\nschedules:\n- measurements: [" +
                   frames + "]\n- measurements: [" + frames +
                   ", {type: doppler, station: A, for_h: 48}]\n- measurements: [" + frames +
                   ", {type: altimeter, every_h: 1, for_h: 48, sigma_m: 2}]\n");
  EXPECT_TRUE(result.assumes_unknowns);
  EXPECT_LT(end_sigma_m(result.schedules[1]), 0.9 * end_sigma_m(result.schedules[0]));
  EXPECT_LT(end_sigma_m(result.schedules[2]), 0.9 * end_sigma_m(result.schedules[0]));
  EXPECT_THAT(result.warnings, warns_of("the body's own orbit as exact"));
}

TEST_F(Covariance, NeedsNoShapeForPositions) {
  const auto result = forecast(
      "point", 30'000, 0.13,
      "schedules: [{measurements: [{type: position, every_h: 4, for_h: 48, sigma_m: 10}]}]\n");
  ASSERT_TRUE(result.found());
  EXPECT_LT(jobs::typical_position_sigma_m(result.schedules[0].forecast.orbit), std::sqrt(3) * 10);
}

}  // namespace
}  // namespace cometnav::test
