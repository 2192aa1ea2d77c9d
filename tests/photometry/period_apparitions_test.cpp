#include <algorithm>
#include <cmath>

#include <gmock/gmock.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/photometry/period.hpp"

#include "period/scatter.hpp"
#include "photometry/made_curves.hpp"

namespace cometnav {
namespace {

TEST(CurveWeights, FollowEachCurvesScatterAndLeaveEqualOnesAlone) {
  test::Dice dice(41);
  const auto weighed = [&](double noise_of_last) {
    period::Points points;
    for (std::uint32_t k = 0; k < 900; ++k) {
      const std::uint32_t night = k / 300;
      points.push_back({.time_s = 60.0 * k,
                        .log_flux = 0.2 * std::sin(k / 40.0) +
                                    (night == 2 ? noise_of_last : 0.01) * dice.normal(),
                        .scale = night,
                        .night = night});
    }
    period::weigh_by_scatter(points, points);
    return std::sqrt(points.back().variance / points.front().variance);
  };
  EXPECT_NEAR(weighed(0.08), 8, 1.5);
  EXPECT_EQ(weighed(0.01), 1);
}

TEST(CurveWeights, ASparseSurveyDoesNotSpoilDenseNights) {
  for (const std::uint64_t seed : {42, 43, 44}) {
    test::Dice dice(seed);
    const test::MadeAsteroid body{.period_h = 6.3};
    LightCurve curve;
    body.observe_nights(curve, 0, 3, 1, 0.005, dice);
    std::vector<double> survey_s(120);
    std::ranges::generate(survey_s, [&] { return dice.uniform(-90, 90) * day_s; });
    std::ranges::sort(survey_s);
    body.observe(curve, survey_s, 0.4, dice);
    EXPECT_NEAR(find_period(curve).period_s() / hour_s, 6.3, 0.005) << seed;
  }
}

TEST(Apparitions, TheDefaultIsNotTheLongestButAUsefulOne) {
  test::Dice dice(45);
  const test::MadeAsteroid body{.pole = Eigen::Vector3d::UnitX()};
  LightCurve curve;
  body.observe_nights(curve, 0, 10, 1, 0.01, dice);  // from above the pole
  body.observe_nights(curve, body.opposition_s(1), 3, 1, 0.01, dice);
  body.observe_nights(curve, body.opposition_s(2), 8, 1, 0.5, dice);
  const PeriodSummary summary = find_period(curve);
  EXPECT_EQ(summary.apparition, 2);
  EXPECT_NEAR(summary.period_s() / hour_s, 7, 0.01);
  EXPECT_GT(find_period(curve, {.apparition = 3}).sigma_s, 2 * summary.sigma_s);
}

TEST(Apparitions, TheSigmaAcrossYearsCoversAMiscountedTurn) {
  for (const std::uint64_t seed : {46, 47, 48}) {
    test::Dice dice(seed);
    const test::MadeAsteroid body{.period_h = dice.uniform(5, 9),
                                  .pole = Eigen::Vector3d(0.3, 0, 1).normalized()};
    LightCurve curve;
    for (const int number : {0, 1, 3})
      body.observe_nights(curve, body.opposition_s(number), 3, 2, 0.01, dice);
    const PeriodSummary summary = find_period(curve, {.apparition = 0});
    const double error_s = std::abs(summary.period_s() - body.period_h * hour_s);
    EXPECT_GT(error_s, 20 * summary.noise_sigma_s);  // so the fit's own sigma would mislead
    EXPECT_LT(error_s, 3 * summary.sigma_s);
    EXPECT_THAT(summary.notes, testing::Contains(testing::HasSubstr("cannot be counted")));
  }
}

TEST(Apparitions, WithThePoleLongRunsCountTheTurns) {
  test::Dice dice(49);
  const test::MadeAsteroid body{.pole = Eigen::Vector3d(0.3, 0, 1).normalized()};
  LightCurve curve;
  for (const int number : {0, 1, 2})
    body.observe_nights(curve, body.opposition_s(number) - 30 * day_s, 6, 11, 0.01, dice);
  const PeriodSummary summary = find_period(curve, {.pole = body.pole, .apparition = 0});
  EXPECT_NEAR(summary.period_s(), 7 * hour_s, 3 * summary.sigma_s);
  EXPECT_LT(summary.sigma_s / hour_s, 1e-4);  // half a turn in a gap is 2e-3 h
}

}  // namespace
}  // namespace cometnav
