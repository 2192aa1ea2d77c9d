#include <gtest/gtest.h>

#include "cometnav/internal/approach.hpp"
#include "cometnav/photometry/period.hpp"

namespace cometnav {
namespace {

TEST(Approach, GivesTheSiderealPeriod) {
  const ApproachCurve approach = generate_approach({.view = ApproachView::nearly_head_on});
  ASSERT_EQ(approach.samples.size(), 375'000U);
  EXPECT_NEAR(approach.samples.front().observer_m.norm(), 18e6, 0.4e6);
  EXPECT_NEAR(approach.samples.back().observer_m.norm(), 1e6, 0.03e6);

  const PeriodSummary summary = find_period(approach.light_curve(), {.pole = approach.pole()});
  const double true_s = ApproachOptions{}.sidereal_period_s;
  EXPECT_NEAR(summary.period_s(), true_s, 0.001 * 3600);
  EXPECT_GT(summary.synodic_period_s - true_s, 0.003 * 3600);
  ASSERT_EQ(summary.blocks.size(), 3U);
  for (const BlockPeriod& block : summary.blocks)
    EXPECT_NEAR(block.sidereal_period_s.value_or(0), true_s, 3 * block.sigma_s);

  int good_lost = 0;
  int rays_caught = 0;
  for (const FoldedSample& folded : summary.folded) {
    const ApproachCurve::Sample& sample = approach.samples[folded.sample];
    if (folded.rejected) ++(sample.cosmic_ray ? rays_caught : good_lost);
  }
  EXPECT_LT(good_lost, 20);
  EXPECT_GT(rays_caught, 800);  // of about 1,100, some of them fainter than the noise
}

TEST(Approach, FollowsTheShadowsThroughAWideSwingOfPhase) {
  const ApproachCurve approach = generate_approach({.interval_s = 20});
  const PeriodSummary summary = find_period(approach.light_curve(), {.pole = approach.pole()});
  EXPECT_TRUE(summary.follows_phase_angle);
  EXPECT_NEAR(summary.period_s(), ApproachOptions{}.sidereal_period_s, 2 * summary.sigma_s);
  EXPECT_LT(summary.sigma_s, 0.003 * 3600);
}

}  // namespace
}  // namespace cometnav
