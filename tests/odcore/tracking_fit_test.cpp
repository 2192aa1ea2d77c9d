// Passes, their biases, editing and weights, against a target on a known path.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "cometnav/astro/earth_orientation.hpp"
#include "cometnav/astro/error.hpp"
#include "cometnav/internal/random.hpp"
#include "cometnav/odcore/orbit_solution.hpp"

#include "odcore/tracking_scene.hpp"
#include "support/scratch.hpp"

namespace cometnav::test {
namespace {

// Three passes of 40 ranges, with biases of 30, 0 and -30 m, noise of 1, 2 and 3 m, and a blunder.
OrbitRun three_passes() {
  const TrackingScene scene;
  TrackingSeries series = TrackingScene::series(Observable::round_trip_s);
  internal::Random random(3);
  for (int pass = 0; pass < 3; ++pass) {
    for (int k = 0; k < 40; ++k) {
      const Epoch time = tracking_start + (pass * day_s + 100 * k);
      const double error_m = 30 * (1 - pass) + (pass + 1) * random.normal() + (k == 7 ? 25 : 0);
      series.points.push_back(
          {time, 2 * (scene.computed(series, time) + error_m) / speed_of_light_m_s});
    }
  }
  OrbitRun run{.tracking = scene.model, .editing = Editing()};
  run.measurements.push_back(
      {.name = "range", .tracking = {series}, .tracking_options = scene.options});
  return run;
}

TEST(TrackingFit, APassThroughEditsEachPassAboutItsOwnMiddle) {
  const OrbitSolution solution = determine_orbit(three_passes());
  ASSERT_EQ(solution.status, OrbitStatus::residuals_only);
  EXPECT_TRUE(solution.trajectory.empty());
  ASSERT_EQ(solution.residuals.size(), 120);
  for (std::size_t k = 0; k < 120; ++k) EXPECT_EQ(solution.residuals[k].edited, k % 40 == 7) << k;
  EXPECT_NEAR(solution.residuals[0].value, 30, 4);
  EXPECT_EQ(name_of(solution.residuals[0].type), "range");
}

TEST(TrackingFit, EachPassGetsItsBiasAndItsWeight) {
  OrbitRun run = three_passes();
  run.unknowns.range_bias = {Role::solved, {100}};
  run.unknowns.transponder_delay = {Role::considered, {1e-8}};
  run.reweighting = {.least_scale = 0.1};
  const OrbitSolution solution = determine_orbit(run);
  ASSERT_EQ(solution.status, OrbitStatus::converged) << solution.reason;
  for (std::size_t pass = 0; pass < 3; ++pass) {
    const auto bias =
        std::ranges::find(solution.parameters, "HERE.range_bias[" + std::to_string(pass) + "]",
                          &ParameterEstimate::name);
    ASSERT_NE(bias, solution.parameters.end());
    const auto noise_m = static_cast<double>(pass + 1);
    EXPECT_NEAR(bias->value, 60 - 30 * noise_m, 3 * bias->filter_sigma);
    EXPECT_NEAR(solution.residuals[40 * pass].sigma / noise_m, 1, 0.3);
    // Ten nanoseconds are 1.5 m of one-way range.
    EXPECT_NEAR(bias->sigma, std::hypot(bias->filter_sigma, 1.499), 0.002);
  }
}

TEST(TrackingFit, SaysWhatIsMissingOrLeftOut) {
  using testing::HasSubstr;
  using testing::ThrowsMessage;
  OrbitRun run = three_passes();
  run.measurements[0].tracking_options.least_elevation_rad = radians(89);
  EXPECT_THAT([&] { determine_orbit(run); },
              ThrowsMessage<InputError>(HasSubstr("every tracking")));
  run.measurements[0].tracking_options.least_elevation_rad = 0;
  run.measurements[0].tracking[0].points.push_back({tracking_start + 2.5 * day_s});
  EXPECT_THAT(determine_orbit(run).warnings, testing::Contains(HasSubstr("least elevation")));
  run.measurements[0].tracking_options = {};
  EXPECT_THAT([&] { determine_orbit(run); }, ThrowsMessage<InputError>(HasSubstr("need a sigma")));
  run.measurements[0].tracking[0].receiver = "ELSEWHERE";
  EXPECT_THAT([&] { determine_orbit(run); }, ThrowsMessage<InputError>(HasSubstr("ELSEWHERE")));
}

// The example of the SOFA cookbook on Earth attitude, section 5.5: 2007-04-05 12:00 UTC.
TEST(EarthRotation, AgreesWithSofasExampleInEveryFormat) {
  const Eigen::Matrix3d expected{{0.973104317697535, 0.230363826239128, -0.000703163482198},
                                 {-0.230363800456037, 0.973104570632801, 0.000118545366625},
                                 {0.000711560162668, 0.000046626403995, 0.999999745754024}};
  const Epoch time = Epoch::parse("2007-04-05T12:00:00", TimeScale::utc);
  for (const char* row :
       {"2007 4 {0} {1} 0.0349282 0.4833163 -0.072073685 0.001 0.0001750 -0.0002259\n",
        "2007 4 {0} 0 {1}.00 0.0349282 0.4833163 -0.072073685 0.0001750 -0.0002259 0 0 0.001\n",
        " 7 4 {0} {1}.00 I  0.034928 0.000050  0.483316 0.000050  I-0.0720737 0.0000050  1.0000 "
        "0.0040  I     0.175    0.100    -0.226    0.100\n"}) {
    std::string text = "# Earth orientation\n";
    for (int day = 3; day < 9; ++day) text += fmt::format(fmt::runtime(row), day, 54'190 + day);
    const Scratch folder;
    const BodyRotation earth = read_earth_rotation(folder.write("eop.txt", text));
    EXPECT_LT((earth.body_from_j2000(time) - expected).cwiseAbs().maxCoeff(), 1e-11);
    EXPECT_THAT([&] { earth.at(time + 9 * day_s); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr("covers 2007-04-03")));
    EXPECT_THROW(read_earth_rotation(folder.write("bad.txt", text + "2007 4 9 x\n")), InputError);
  }
}

}  // namespace
}  // namespace cometnav::test
