#include <cmath>
#include <numbers>

#include <gmock/gmock.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/odcore/srif.hpp"
#include "cometnav/photometry/period.hpp"

#include "period/periodogram.hpp"
#include "photometry/made_curves.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

using test::Dice;
using test::made_curve;

constexpr double one_turn = 2 * std::numbers::pi;

LightCurve sampled(int count, double step_s, const std::function<double(double)>& flux_at) {
  LightCurve curve{.raw_flux = true};
  for (int k = 0; k < count; ++k) {
    curve.time_s.push_back(k * step_s);
    curve.flux.push_back(flux_at(k * step_s));
  }
  return curve;
}

double two_lobes_at(double angle_rad) {
  return 1 + 0.2 * std::cos(2 * angle_rad) + 0.06 * std::sin(angle_rad) +
         0.03 * std::cos(3 * angle_rad);
}

TEST(Periodogram, MatchesLeastSquaresWithAnOffsetForEachCurve) {
  Dice dice(1);
  const LightCurve curve = made_curve({}, {.nights = 3, .scattered = true, .relative = true}, dice);
  period::PeriodogramInput input{Eigen::VectorXd::Map(curve.time_s.data(), 120),
                                 Eigen::VectorXd::Map(curve.flux.data(), 120),
                                 Eigen::VectorXd::LinSpaced(120, 1, 4)};
  for (const std::size_t first : {0, 40, 80})
    input.nuisance.push_back({first, Eigen::VectorXd::Ones(40)});
  const auto squares_left = [&](double frequency_hz, int harmonics) {
    Srif filter(3 + 2 * harmonics);
    for (int i = 0; i < 120; ++i) {
      Eigen::RowVectorXd row = Eigen::RowVectorXd::Unit(3 + 2 * harmonics, i / 40);
      for (int n = 1; n <= harmonics; ++n) {
        const double angle = one_turn * n * frequency_hz * input.time_s[i];
        row.segment(1 + 2 * n, 2) << std::cos(angle), std::sin(angle);
      }
      const double weight = std::sqrt(input.weights[i]);
      filter.add(weight * row, weight * input.values.segment(i, 1));
    }
    return filter.residual_sum_of_squares();
  };
  const FrequencyGrid grid{.step_hz = 2.3e-7, .first = 150, .last = 1000};
  const Eigen::MatrixXd power = period::nested_periodograms(input, grid, 3);
  for (std::size_t k = 0; k < grid.size(); k += 23) {
    for (int harmonics = 1; harmonics <= 3; ++harmonics) {
      EXPECT_NEAR(power(harmonics - 1, k),
                  1 - squares_left(grid.frequency_hz(k), harmonics) / squares_left(0, 0), 1e-3);
    }
  }
}

TEST(Periodogram, IsZeroForConstantValues) {
  const std::vector<double> ones(5, 1);
  EXPECT_THAT(
      harmonic_periodogram(std::vector<double>{0, 1, 3, 7, 9}, ones, ones, {0.01, 1, 30}, 2),
      testing::Each(0));
}

TEST(Period, IsFoundInManySamplings) {
  const std::vector<std::pair<double, test::Observing>> cases{
      {2.4, {.relative = true}},
      {11.3, {.nights = 6}},
      {0.11, {.nights = 1, .samples_a_night = 400, .night_h = 2}},
      {61, {.nights = 30, .samples_a_night = 3, .scattered = true, .white_noise = 0.03}}};
  Dice dice(2);
  for (const auto& [period_h, observing] : cases) {
    const PeriodSummary summary = find_period(made_curve({.period_h = period_h}, observing, dice));
    EXPECT_NEAR(summary.period_s() / hour_s, period_h, 0.002 * period_h);
  }
}

TEST(Period, ATieGoesToTwoMaximaAndIsFlagged) {
  Dice dice(3);
  const LightCurve symmetric = made_curve({.spots = 0}, {}, dice);
  const PeriodSummary summary = find_period(symmetric);
  EXPECT_NEAR(summary.period_s() / hour_s, 7, 0.005);
  EXPECT_TRUE(summary.tie);
  EXPECT_EQ(summary.aliases[1].relation, "half");
  for (const char* relation : {"twice", "one and a half", "daily"}) {
    EXPECT_THAT(summary.aliases,
                testing::Contains(testing::Field(&PeriodAlias::relation, relation)));
  }
  EXPECT_NEAR(find_period(symmetric, {.expected_maxima = 1}).period_s() / hour_s, 3.5, 0.005);
}

TEST(Period, ThreeUnequalMaximaAreNotForcedToTwo) {
  Dice dice(4);
  const PeriodSummary summary = find_period(sampled(300, 500, [&](double time_s) {
    const double angle = one_turn * time_s / (6 * hour_s);
    return 1 + 0.06 * std::cos(3 * angle) + 0.02 * std::sin(2 * angle) + 0.003 * dice.normal();
  }));
  EXPECT_NEAR(summary.period_s() / hour_s, 6, 0.005);
  EXPECT_EQ(summary.maxima, 3);
  EXPECT_FALSE(summary.tie);
}

TEST(Period, NoneInConstantFluxNoiseOrDrift) {
  Dice dice(5);
  EXPECT_EQ(find_period(sampled(100, 60, [](double) { return 3.0; })).status,
            PeriodStatus::constant);
  EXPECT_EQ(find_period(sampled(100, 60, [](double) { return 0.0; })).status,
            PeriodStatus::constant);
  EXPECT_EQ(find_period(sampled(5, 60, two_lobes_at)).status, PeriodStatus::too_few_samples);
  EXPECT_EQ(find_period(sampled(50, 0, two_lobes_at)).status, PeriodStatus::too_few_samples);
  EXPECT_EQ(find_period({}).status, PeriodStatus::too_few_samples);
  EXPECT_EQ(find_period(sampled(200, 60, [&](double) { return dice.normal(); })).status,
            PeriodStatus::not_significant);
  EXPECT_NE(
      find_period(sampled(200, 60, [&](double t) { return 100 + t / 300 + dice.normal(); })).status,
      PeriodStatus::found);
  for (int trial = 0; trial < 10; ++trial) {
    const PeriodSummary summary = find_period(made_curve(
        {.axis_ratio = 1, .spots = 0}, {.nights = 3, .days_apart = 1, .red_noise = 0.02}, dice));
    EXPECT_EQ(summary.status, PeriodStatus::not_significant);
    EXPECT_THAT(summary.power, testing::Each(testing::AllOf(testing::Ge(0), testing::Le(1))));
  }
}

TEST(Period, SigmaHoldsWithRedNoiseAndAChangingShape) {
  constexpr int trials = 40;
  Dice dice(6);
  double squares = 0;
  for (int trial = 0; trial < trials; ++trial) {
    const test::MadeBody body{.period_h = dice.uniform(4, 7), .change = 0.03};
    const PeriodSummary summary =
        find_period(made_curve(body, {.days_apart = 1, .red_noise = 0.01}, dice),
                    {.shortest_period_s = 2 * hour_s});
    squares += std::pow((summary.period_s() - body.period_h * hour_s) / summary.sigma_s, 2);
  }
  EXPECT_NEAR(std::sqrt(squares / trials), 1, 0.35);  // three times the scatter of 40 trials
}

TEST(Period, FitsThePapersDistanceLawOffsetAndCleaning) {
  Dice dice(7);
  const auto distance2 = [](double day) {  // a flyby at 0.5 on day 4.5, then a slower leg
    return day < 4 ? 0.25 + std::pow(day - 4.5, 2) : 0.5 * std::pow(1 - (day - 4) / 8, 2);
  };
  LightCurve curve = sampled(8000, 86.4, [&](double time_s) {
    const double flux =
        1e5 * two_lobes_at(one_turn * time_s / (12.4 * hour_s)) / distance2(time_s / day_s) + 500;
    return flux + std::sqrt(flux) * dice.normal();
  });
  for (int k = 0; k < 8000; ++k) curve.block.push_back(k / 4000);
  for (int k = 50; k < 8000; k += 100) curve.flux[k] += 10 * std::sqrt(curve.flux[k]);
  const PeriodSummary summary = find_period(curve, {.photon_noise = true});
  EXPECT_NEAR(summary.period_s() / hour_s, 12.4, 3e-4);
  EXPECT_EQ(summary.baseline, Baseline::distance_law);
  EXPECT_NEAR(std::hypot(summary.coefficients[2], summary.coefficients[3]), 0.2, 0.002);
  for (const FoldedSample& sample : summary.folded)
    ASSERT_EQ(sample.rejected, sample.sample % 100 == 50) << sample.sample;
  ASSERT_EQ(summary.blocks.size(), 2U);
  EXPECT_NEAR(summary.blocks[0].flux_offset, 500, 100);
  EXPECT_NEAR(summary.blocks[0].closest_approach_s.value_or(0) / day_s, 4.5, 0.02);
  EXPECT_NEAR(summary.blocks[0].impact_parameter_ratio.value_or(0), 0.5 / std::hypot(0.5, 2.5),
              0.01);
}

TEST(Period, IsSiderealForEitherSenseOfSpinAndFreeOfLightTime) {
  for (const double sense : {1, -1}) {
    Dice dice(8);
    LightCurve curve;
    for (int k = 0; k < 400; ++k) {
      const double time_s = dice.uniform(0, 10 * day_s);
      const double longitude = radians(0.4) * std::pow(time_s / day_s, 2);
      const double range_m = 1e11 + 3e4 * time_s;
      const Eigen::Vector3d direction(std::cos(longitude), std::sin(longitude), 0);
      curve.add_geometry(3e11 * direction, range_m * direction);
      curve.time_s.push_back(time_s + range_m / speed_of_light_m_s);
      curve.flux.push_back(two_lobes_at(sense * one_turn * time_s / (8 * hour_s) - longitude) /
                           std::pow(range_m, 2) * (1 + 0.002 * dice.normal()));
    }
    const PeriodSummary summary = find_period(curve, {.pole = Eigen::Vector3d(0, 0, sense)});
    EXPECT_NEAR(summary.period_s() / hour_s, 8, 1e-4);  // the light time is worth 8e-4
    EXPECT_NEAR(summary.synodic_period_s / hour_s, 24 / (3 - sense * 4 / 360), 2e-3);
    EXPECT_EQ(summary.baseline, Baseline::level);
  }
}

TEST(Period, FindsNightlyZeroPointsAndUsesTheBestApparition) {
  Dice dice(9);
  LightCurve curve = made_curve({}, {.nights = 6, .relative = true}, dice);
  curve.curve.clear();
  for (int k = 0; k < 40; ++k) curve.time_s[k] -= 400 * day_s;
  const PeriodSummary summary = find_period(curve);
  EXPECT_EQ(summary.baseline, Baseline::nightly);
  EXPECT_NEAR(summary.period_s() / hour_s, 7, 0.003);
  EXPECT_THAT(summary.notes, testing::ElementsAre(testing::HasSubstr("apparition 2 of 2")));
}

TEST(Period, RefusesWhatMakesNoSense) {
  LightCurve curve = sampled(100, 60, two_lobes_at);
  const auto refusal = [&](const PeriodOptions& options) {
    return test::error_of([&] { find_period(curve, options); });
  };
  EXPECT_THAT(refusal({.shortest_period_s = 1e-6}), testing::HasSubstr("100,000 turns"));
  EXPECT_THAT(refusal({.pole = Eigen::Vector3d::UnitZ()}), testing::HasSubstr("no geometry"));
  curve.flux[3] = std::nan("");
  EXPECT_THAT(refusal({}), testing::HasSubstr("not a number"));
}

}  // namespace
}  // namespace cometnav
