#include <gmock/gmock.h>
#include <tbb/task_arena.h>

#include "cometnav/lander/descent.hpp"

#include "lander/worlds.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

// From 900 m above the plain, a fall of 3000 s.
struct DescentTest : testing::Test {
  DescentTest() {
    scenario.release = {test::flight_epoch, {0, 0, 1900}, Eigen::Vector3d(0.1, 0, 0)};
  }

  FlightModels models{test::flat_world(), test::flat_world()};
  FlightScenario scenario;
};

TEST_F(DescentTest, FitsTheVelocityThatAKnownTouchdownImplies) {
  scenario.contacts = {
      {.time = test::flight_epoch + 2000, .position_m = Eigen::Vector3d(400, -200, 1000)}};
  EXPECT_NEAR(descend(models, scenario).flight.duration_s(), 3000, 1e-4);
  const Descent fitted = descend(models, scenario, {.fit = true});
  EXPECT_TRUE(fitted.fitted);
  EXPECT_LT((fitted.release.velocity_m_s - Eigen::Vector3d(0.2, -0.1, -0.25)).norm(), 2e-5);
}

TEST_F(DescentTest, SaysWhyItDoesNotLand) {
  scenario.release->velocity_m_s = {2, 0, 0};
  EXPECT_THAT(descend(models, scenario).failure, testing::HasSubstr("comes nearest"));
  scenario.release->position_m.z() = 900;
  EXPECT_THAT(test::error_of([&] { descend(models, scenario); }),
              testing::HasSubstr("100.0 m inside"));
  scenario.release = {test::flight_epoch, {0, 0, 1900}};
  EXPECT_THAT(test::error_of([&] { descend(models, scenario); }),
              testing::HasSubstr("velocity_m_s"));
}

// A velocity error s spreads the place by s T across the ground, and the time by s / g. The time
// error adds 0.1 m/s times as much along the track. 99 % lie within 3.035 sigmas, or 2.576 in time.
TEST_F(DescentTest, DispersesAsTheClosedFormSays) {
  const Descent nominal = descend(models, scenario);
  const Dispersion sigmas{.velocity_m_s = 0.005};
  const LandingSpread spread = disperse(models.quick, nominal, sigmas, {.samples = 4000});
  EXPECT_EQ(spread.misses, 0);
  EXPECT_NEAR(spread.major_axis_m.norm(), 3.035 * std::hypot(15, 2.5), 2.5);
  EXPECT_NEAR(spread.minor_axis_m.norm(), 3.035 * 15, 2.5);
  EXPECT_NEAR(spread.window_closes - spread.window_opens, 2 * 2.576 * 25, 9);
  EXPECT_LT((spread.centre_m - Eigen::Vector3d(300, 0, 1000)).norm(), 1);

  const LandingSpread again = tbb::task_arena(1).execute(
      [&] { return disperse(models.quick, nominal, sigmas, {.samples = 4000}); });
  EXPECT_EQ(again.major_axis_m, spread.major_axis_m);
}

}  // namespace
}  // namespace cometnav
