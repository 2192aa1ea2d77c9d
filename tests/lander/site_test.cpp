#include <algorithm>

#include <gmock/gmock.h>

#include "cometnav/lander/exclusion.hpp"
#include "cometnav/lander/forecast.hpp"

#include "lander/worlds.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

// A ball that turns 15 degrees an hour. At the origin of time the Sun and a distant orbiter stand
// over longitudes 0 and 90 degrees, so each condition keeps a lune whose share of the surface is
// known.
struct SiteTest : testing::Test {
  SiteTest() {
    scenario.body.rotation = test::spinning_about_z(radians(15) / 3600);
    scenario.sun = Trajectory::fixed_at({2 * astronomical_unit_m, 0, 0});
    scenario.orbiter = Trajectory::fixed_at({0, 1e8, 0});
    scenario.height_m = 0.01;
  }

  static Epoch hour(double hours) {
    return Epoch::from_seconds_since_j2000(3600 * hours, TimeScale::tdb);
  }

  double share_kept(const ExclusionOptions& options = {}) const {
    double kept_m2 = 0;
    for (const auto& facet : map_exclusions(scenario, ball, options).facets) {
      if (facet.excluded_by.none()) kept_m2 += ball.mesh().area_vector_m2(facet.face).norm();
    }
    return kept_m2 / (4 * std::numbers::pi * 1e6);
  }

  RayCaster ball{test::ball(1000, 5)};
  SiteScenario scenario;
};

TEST_F(SiteTest, DaylightDarknessAndMarginsKeepTheirLunes) {
  scenario.daylight = {{hour(0), hour(4)}};
  EXPECT_NEAR(share_kept(), 120.0 / 360, 0.01);
  EXPECT_NEAR(share_kept({.light_margin_s = 3600}), 150.0 / 360, 0.01);
  scenario.darkness = {{hour(6), hour(8)}};
  EXPECT_NEAR(share_kept(), 30.0 / 360, 0.01);
}

TEST_F(SiteTest, RadioNeedsSightAndTheLobeAndRangingKeepsARing) {
  scenario.link_windows = {{hour(0), hour(2)}};
  EXPECT_NEAR(share_kept(), 150.0 / 360, 0.01);
  scenario.body_from_lander =
      Eigen::Matrix3d::Identity();  // the antenna on the pole, 90 degrees off
  EXPECT_EQ(share_kept(), 0);
  scenario.link_windows = {};
  scenario.ranges = {{hour(0), 1e8 - 500, 100}};
  EXPECT_NEAR(share_kept(), 0.1, 0.01);  // Archimedes: a zone's area goes with its height
}

TEST_F(SiteTest, AnOrbiterInsideTheBodyIsRefused) {
  scenario.link_windows = {{hour(0), hour(2)}};
  scenario.orbiter = Trajectory::fixed_at({20, 0, 0});
  EXPECT_THAT(test::error_of([&] { share_kept(); }), testing::HasSubstr("inside the body"));
}

TEST_F(SiteTest, APanelSpeaksOnlyWhileItFacesTheSun) {
  scenario.panels = {{.name = "front",
                      .normal = {1, 0, 0},
                      .lit = {{hour(0), hour(1)}},
                      .dark = {{hour(3), hour(15)}}}};
  EXPECT_THAT(test::error_of([&] { share_kept(); }), testing::HasSubstr("attitude"));
  scenario.body_from_lander = Eigen::Matrix3d::Identity();
  EXPECT_NEAR(share_kept(), 30.0 / 360, 0.01);
}

TEST_F(SiteTest, RanksCandidatesByTheEvidenceThatTheyMeet) {
  scenario.daylight = {{hour(0), hour(4)}};
  scenario.candidates = {
      {"night", {-1000, 300, 0}}, {"dusk", {500, 866, 0}}, {"noon", {1000, -500, 0}}};
  const ExclusionMap map = map_exclusions(scenario, ball);
  EXPECT_EQ(map.candidates[0].site.name, "noon");
  EXPECT_TRUE(map.candidates[0].excluded_by.none());
  EXPECT_NEAR(map.candidates[1].score, 0.5, 0.05);
  EXPECT_NEAR(map.candidates[1].to_allowed_m, 2000 * std::sin(radians(15)), 50);
  EXPECT_EQ(map.candidates[2].score, 0);
}

// On the equator at longitude 0, with a lid that gives 38 W at noon: 19 W within 4 h of it.
TEST_F(SiteTest, ForecastsADayInClosedForm) {
  const RayCaster block(test::box({-1000, -1000, -1000}, {1000, 1000, 1000}));
  scenario.height_m = 0;
  scenario.body_from_lander = Eigen::Matrix3d{{0, 0, 1}, {0, 1, 0}, {-1, 0, 0}};
  scenario.panels = {{.name = "lid", .area_m2 = 1}};
  scenario.power = {.efficiency = 38 / (1361.0 / 4), .wake_up_s = 2 * 3600};
  const Forecast day = forecast_contacts(scenario, block, {1010, 0, 0}, {hour(-10), hour(14)});

  const auto expect_hours = [](const std::vector<Interval>& intervals, double start, double end) {
    ASSERT_EQ(intervals.size(), 1U);
    EXPECT_NEAR(intervals[0].start - hour(start), 0, 1);
    EXPECT_NEAR(intervals[0].end - hour(end), 0, 1);
  };
  const double awake_h = degrees(std::acos(5.5 / 38)) / 15;
  expect_hours(day.daylight, -6, 6);
  expect_hours(day.awake, -awake_h, awake_h);
  expect_hours(day.able_to_talk, 2 - awake_h, 4);
  expect_hours(day.in_sight, 0, 12);
  expect_hours(day.links, 2, 4);  // the orbiter enters the lobe at 2 h
}

}  // namespace
}  // namespace cometnav
