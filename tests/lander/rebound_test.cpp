#include <gmock/gmock.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/lander/rebound.hpp"

#include "lander/worlds.hpp"

namespace cometnav {
namespace {

// The truth over the plain: hops of 2000 s and 1000 s, from (-500, 0) by (-100, 200) to (100, 200).
struct ReboundTest : testing::Test {
  ReboundFamily solve(const Mesh& mesh = test::plain()) const {
    const FlightModel world = test::flat_world(mesh);
    return reconstruct_rebounds({world, world}, contacts, fixes, {.starts = 120});
  }

  std::vector<KnownContact> contacts{
      {.name = "first",
       .time = test::flight_epoch,
       .position_m = Eigen::Vector3d(-500, 0, 1000),
       .velocity_in_m_s = Eigen::Vector3d(0, 0, -1)},
      {.name = "second", .time = test::flight_epoch + 2000, .tolerance_s = 10},
      {.name = "last",
       .time = test::flight_epoch + 3000,
       .tolerance_s = 10,
       .position_m = Eigen::Vector3d(100, 200, 1000),
       .tolerance_m = 5}};
  std::vector<Fix> fixes;
  Eigen::Vector3d true_apex_m{-300, 100, 1100};
};

TEST_F(ReboundTest, GivesAWideFamilyThatObeysThePhysics) {
  const ReboundFamily family = solve();
  ASSERT_EQ(family.solutions.size(), 12U);
  EXPECT_GT(family.spread[1].width_m, 300);
  EXPECT_LT(family.spread[2].width_m, 10);
  for (const BounceHistory& history : family.solutions) {
    EXPECT_GE(history.expected_error_m, family.solutions.front().expected_error_m);
    for (int k = 0; k < 2; ++k) {
      const Bounce& from = history.contacts[k];
      const Bounce& to = history.contacts[k + 1];
      const double flight_s = to.time - from.time;
      const Eigen::Vector3d fall_m(0, 0, test::UniformField::pull_m_s2 * flight_s * flight_s / 2);
      EXPECT_LT(
          (from.place.position_m + flight_s * from.velocity_out_m_s - fall_m - to.place.position_m)
              .norm(),
          1e-3);
      EXPECT_LE(from.coefficients().value().absorption, 1);
      EXPECT_LE(std::abs(to.time - contacts[k + 1].time.value()), 10);
    }
  }
}

TEST_F(ReboundTest, ASightingAndAShadowPinTheMiddleContact) {
  const Eigen::Vector3d orbiter_m(0, 20'000, 5000);
  const Eigen::Vector3d sun = Eigen::Vector3d(1, 0, 1).normalized();
  fixes = {{"seen", test::flight_epoch + 1000, Fix::Kind::direction, orbiter_m,
            (true_apex_m - orbiter_m).normalized(), radians(0.01)},
           {"shadow", test::flight_epoch + 1000, Fix::Kind::shadow, {-400, 100, 1000}, sun, 3}};
  const ReboundFamily family = solve();
  ASSERT_FALSE(family.solutions.empty());
  for (const BounceHistory& history : family.solutions) {
    EXPECT_LT((history.contacts[1].place.position_m - Eigen::Vector3d(-100, 200, 1000)).norm(), 20);
  }
}

TEST_F(ReboundTest, FindsAnyNumberOfHopsWithTimesUnknown) {
  contacts[1] = {"second"};
  contacts.insert(contacts.begin() + 2, KnownContact{"third"});
  const ReboundFamily family = solve();
  ASSERT_GE(family.solutions.size(), 6U);
  EXPECT_EQ(family.solutions.front().hops.size(), 3U);
  EXPECT_GT(family.spread[1].latest - family.spread[1].earliest, 300);
}

TEST_F(ReboundTest, NoArcPassesThroughAWall) {
  const ReboundFamily family =
      solve(test::joined(test::plain(), test::box({-300, -2000, 1000.1}, {-295, 2000, 1090})));
  ASSERT_FALSE(family.solutions.empty());
  for (const BounceHistory& history : family.solutions) {
    for (int second = 0; second < 3000; ++second) {
      const Eigen::Vector3d at_m = history.position_at(test::flight_epoch + second);
      EXPECT_FALSE(at_m.x() > -299.99 && at_m.x() < -295.01 && at_m.z() < 1089.99);
    }
  }
}

// A hop of 2000 s needs 0.2 m/s upwards alone.
TEST_F(ReboundTest, NamesTheConstraintThatCannotBeMet) {
  contacts[0].velocity_in_m_s = {0, 0, -0.15};
  const ReboundFamily family = solve();
  EXPECT_TRUE(family.solutions.empty());
  EXPECT_THAT(family.nearest_miss.value().checks,
              testing::Contains(testing::Truly([](const ConstraintCheck& check) {
                return !check.holds() && check.name.starts_with("first: speed out");
              })));
}

// The hops form a geometric series: 2 v / g times e, e^2, ..., until e^n v is under 5 mm/s.
TEST(BounceForward, SumsTheSeriesOfABouncingBall) {
  const std::vector<Restitution> restitution{{0.5, 0.8}};
  const Bouncing result = bounce_forward(
      test::flat_world(), {test::flight_epoch, {0, 0, 1000}, {0.1, 0, -0.4}}, restitution);
  EXPECT_EQ(result.ending, BouncingEnd::at_rest);
  ASSERT_EQ(result.history.hops.size(), 6U);
  const Bounce& last = result.history.contacts.back();
  EXPECT_NEAR(last.time - test::flight_epoch, 4000 * (1 - std::pow(0.5, 6)), 1e-3);
  EXPECT_NEAR(last.place.position_m.x(), 400 * 0.4 * (1 - std::pow(0.4, 6)) / 0.6, 1e-3);
  const Bounce::Coefficients first = result.history.contacts.front().coefficients().value();
  EXPECT_NEAR(first.restitution.normal, 0.5, 1e-12);
  EXPECT_NEAR(first.restitution.tangential, 0.8, 1e-12);
  EXPECT_NEAR(first.rebound_angle_rad, std::atan(0.25) + std::atan(0.4), 1e-12);
}

}  // namespace
}  // namespace cometnav
