#include <cmath>
#include <numbers>

#include <gmock/gmock.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/photometry/period.hpp"

#include "photometry/made_curves.hpp"

namespace cometnav {
namespace {

constexpr test::Observing four_days_unbroken{.nights = 1, .samples_a_night = 300, .night_h = 96};
constexpr test::Observing six_long_nights{.nights = 6, .night_h = 8, .days_apart = 1};

void expect_period_within_sigma(const PeriodSummary& summary, double period_h) {
  ASSERT_EQ(summary.status, PeriodStatus::found) << summary.reason;
  EXPECT_NEAR(summary.period_s(), period_h * hour_s, 3.5 * summary.sigma_s);
  EXPECT_LT(summary.sigma_s, 0.002 * period_h * hour_s);
}

auto has_note(const std::string& part) {
  return testing::Contains(testing::HasSubstr(part));
}

TEST(DisturbedPeriod, OutburstsAreNamedAndTakenOut) {
  test::Dice dice(21);
  LightCurve curve = made_curve({.period_h = 5.3, .axis_ratio = 1.2}, four_days_unbroken, dice);
  test::add_outburst(curve, 20 * hour_s, 2, 8 * hour_s);
  test::add_outburst(curve, 70 * hour_s, 0.8, 5 * hour_s);
  const PeriodSummary summary = find_period(curve);
  expect_period_within_sigma(summary, 5.3);
  ASSERT_EQ(summary.outbursts.size(), 2U);
  EXPECT_NEAR(summary.outbursts[0].peak_s / hour_s, 20, 0.5);
  EXPECT_NEAR(summary.outbursts[0].amplitude_mag, 2, 0.15);
  EXPECT_NEAR(summary.outbursts[0].fading_s / hour_s, 8, 1);
  EXPECT_NEAR(summary.outbursts[1].peak_s / hour_s, 70, 0.5);
  EXPECT_THAT(summary.notes, has_note("outburst"));
  EXPECT_EQ(summary.misfit, "");
}

TEST(DisturbedPeriod, AComaThatRisesSlowlyAndDrownsTheNucleusIsAnOutburstToo) {
  test::Dice dice(22);
  LightCurve curve = made_curve({.period_h = 6.1}, four_days_unbroken, dice);
  for (std::size_t i = 0; i < curve.flux.size(); ++i) {
    const double since_h = std::max(0.0, curve.time_s[i] / hour_s - 40);
    curve.flux[i] +=
        15 * (1 - std::exp(-since_h)) * std::exp(-since_h / 9) * (1 + 0.01 * dice.normal());
  }
  const PeriodSummary summary = find_period(curve);
  expect_period_within_sigma(summary, 6.1);
  ASSERT_FALSE(summary.outbursts.empty());
  EXPECT_NEAR(summary.outbursts[0].peak_s / hour_s, 42, 2);
}

TEST(DisturbedPeriod, PlaceholdersAreNamedAndLeftOut) {
  // A magnitude of 0 and of 30, fluxes of 0 and -1, and a value within the curve's own range.
  for (const double placeholder : {1e6, 1e-6, 0.0, -1.0, 1.25}) {
    SCOPED_TRACE(placeholder);
    test::Dice dice(23);
    LightCurve curve = made_curve({}, four_days_unbroken, dice);
    std::size_t count = 0;
    for (double& flux : curve.flux) {
      if (dice.uniform() > 0.2) continue;
      flux = placeholder;
      ++count;
    }
    const PeriodSummary summary = find_period(curve);
    expect_period_within_sigma(summary, 7);
    EXPECT_EQ(summary.placeholders, count);
    EXPECT_THAT(summary.notes, testing::ElementsAre(testing::HasSubstr("placeholders")));
    EXPECT_NEAR(summary.amplitude_mag, 2.5 * std::log10(1.4), 0.1);
  }
}

TEST(DisturbedPeriod, PlaceholdersThatWereReducedLikeDataAreRejected) {
  test::Dice dice(24);
  LightCurve curve = made_curve({}, four_days_unbroken, dice);
  for (double& flux : curve.flux) flux *= dice.uniform() < 0.15 ? 1e5 : 1;
  const PeriodSummary summary = find_period(curve);
  expect_period_within_sigma(summary, 7);
  EXPECT_THAT(summary.notes, has_note("rejected as outliers"));
}

TEST(DisturbedPeriod, RoundedMagnitudesAreNoPlaceholders) {
  for (const double step_mag : {0.1, 0.02, 0.01}) {
    test::Dice dice(25);
    LightCurve curve = made_curve({}, four_days_unbroken, dice);
    for (double& flux : curve.flux)
      flux = std::pow(10, 0.4 * step_mag * std::round(2.5 * std::log10(flux) / step_mag));
    EXPECT_THAT(find_period(curve).notes, testing::IsEmpty()) << step_mag;
  }
}

TEST(DisturbedPeriod, AJumpOfTheClockIsMeasured) {
  for (const auto& [observing, from_h, jump_h] : {std::tuple{four_days_unbroken, 50.0, 1.0},
                                                  {four_days_unbroken, 85.0, 1.75},
                                                  {four_days_unbroken, 40.0, 2.7},
                                                  {six_long_nights, 65.0, -1.0}}) {
    SCOPED_TRACE(from_h);
    test::Dice dice(26);
    LightCurve curve = made_curve({.spots = 0.05}, observing, dice);
    for (double& time_s : curve.time_s) time_s += time_s > from_h * hour_s ? jump_h * hour_s : 0;
    const PeriodSummary summary = find_period(curve);
    expect_period_within_sigma(summary, 7);
    EXPECT_THAT(summary.misfit, testing::HasSubstr("jump"));
    const ClockJump jump = summary.clock_jump.value_or(ClockJump{});
    EXPECT_NEAR(jump.size_s / hour_s, jump_h, 0.05);
    EXPECT_LT(jump.after_s / hour_s, from_h + 0.5);
    EXPECT_GT(jump.before_s / hour_s, from_h - 0.5);
  }
}

TEST(DisturbedPeriod, ASecondPeriodIsGiven) {
  // The first pair is nearly as 3 to 5, so one long period nearly fits both.
  for (const auto& [observing, second_h] :
       {std::pair{four_days_unbroken, 11.6}, {six_long_nights, 4.4}}) {
    test::Dice dice(27);
    LightCurve curve = made_curve({.axis_ratio = 1.6}, observing, dice);
    for (std::size_t i = 0; i < curve.flux.size(); ++i)
      curve.flux[i] *=
          1 + 0.1 * std::cos(4 * std::numbers::pi * curve.time_s[i] / (second_h * hour_s));
    const PeriodSummary summary = find_period(curve);
    expect_period_within_sigma(summary, 7);
    EXPECT_THAT(summary.misfit, testing::HasSubstr("second period"));
    const SecondPeriod second = summary.second_period.value_or(SecondPeriod{});
    EXPECT_NEAR(second.period_s / hour_s, second_h, 0.02);
    EXPECT_NEAR(second.amplitude_mag, 2.5 * std::log10(1.1 / 0.9), 0.02);
  }
}

TEST(DisturbedPeriod, ATumblingEllipsoidDoesNotFitOnePeriod) {
  test::Dice dice(28);
  const PeriodSummary summary =
      find_period(made_tumbler_curve(test::MadeTumbler{}, four_days_unbroken, dice));
  EXPECT_THAT(summary.misfit, testing::HasSubstr("one period does not fit"));
}

TEST(DisturbedPeriod, ASpinUpIsMeasured) {
  constexpr double rate = -5e-3;
  test::Dice dice(29);
  LightCurve curve = made_curve({}, four_days_unbroken, dice);
  for (double& time_s : curve.time_s)
    time_s += rate / 2 * std::pow(time_s - 48 * hour_s, 2) / (7 * hour_s);
  EXPECT_NEAR(find_period(curve).period_rate_s_per_s.value_or(0), rate, 3e-4);
}

TEST(DisturbedPeriod, CleanCurvesGetNoWarning) {
  test::Dice dice(30);
  for (int trial = 0; trial < 12; ++trial) {
    const PeriodSummary summary = find_period(made_curve(
        {.period_h = dice.uniform(3, 12), .change = 0.03}, {.nights = 6, .red_noise = 0.01}, dice));
    EXPECT_EQ(summary.misfit, "");
    EXPECT_THAT(summary.notes, testing::IsEmpty());
  }
}

}  // namespace
}  // namespace cometnav
