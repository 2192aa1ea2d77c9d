// Features and the altimeter, in the closed loop of examples/descent.
#include <algorithm>
#include <cmath>

#include <gmock/gmock.h>

#include "descent/descent.hpp"
#include "feature_tracker.hpp"
#include "support/allocations.hpp"
#include "support/present.hpp"

namespace cometnav::test {
namespace {

struct Descent : testing::TestWithParam<descent::Trouble> {
  std::vector<std::byte> block = descent::surveyed_map();
  FlightMap map = present(map_in_block(block));
};

TEST_P(Descent, LandsOnTheSiteWithinItsCovariance) {
  std::vector<double> chi2;
  for (const std::uint64_t seed : {101, 102, 103}) {
    const descent::Flight flight = fly(map, seed, GetParam());
    ASSERT_EQ(flight.steps.size(), 41);
    EXPECT_LT(flight.miss_m, 3);
    EXPECT_GE(std::ranges::count(flight.steps, FlightStatus::landmarks, &descent::Step::status), 5);
    EXPECT_GE(std::ranges::count(flight.steps, FlightStatus::features, &descent::Step::status), 12);
    EXPECT_EQ(std::ranges::any_of(flight.steps, &descent::Step::recovered),
              GetParam() == descent::Trouble::false_burn);
    for (const descent::Step& step : flight.steps) chi2.push_back(step.chi2);
  }
  std::ranges::sort(chi2);
  EXPECT_THAT(chi2[chi2.size() / 2],
              testing::AllOf(testing::Gt(0.4), testing::Lt(5)));  // 2.4 if exact
  EXPECT_LT(chi2.back(), 20);
}

INSTANTIATE_TEST_SUITE_P(Troubles, Descent,
                         testing::Values(descent::Trouble::none, descent::Trouble::lost_frames,
                                         descent::Trouble::dust, descent::Trouble::false_burn),
                         [](const auto& named) { return std::to_string(named.index); });

TEST(Features, AreTrackedWithoutAllocatingAndGiveTheVelocityButNotThePlace) {
  const std::vector<std::byte> block = descent::surveyed_map();
  descent::Lander lander{.position_m = {350, 0, 0}, .velocity_m_s = {0, 0.1, 0.05}};
  const Eigen::Matrix3d down{{0, 1, 0}, {0, 0, -1}, {-1, 0, 0}};
  FlightLoop loop =
      FlightLoop::create({.camera = {descent::side_px, descent::side_px,
                                     Eigen::Vector2d::Constant((descent::side_px - 1) / 2.0),
                                     descent::focal_px * Eigen::Matrix2d::Identity()},
                          .dynamics = {.gm_m3_s2 = descent::gm_m3_s2,
                                       .rotation = steady_rotation({}, Eigen::Matrix3d::Identity(),
                                                                   descent::spin_rate_rad_s),
                                       .sun = steady_motion({}, {descent::sun_position_m})},
                          .radius_m = descent::radius_m,
                          .state = {{351, 2, -2}, {0.01, 0.08, 0.02}},
                          .position_sigma_m = 2,
                          .velocity_sigma_m_s = 0.03,
                          .acceleration_sigma_m_s2 = 2e-6,
                          .pointing_sigma_rad = descent::pointing_sigma_rad,
                          .shape = present(map_in_block(block)).shape,
                          .tracks_features = true})
          .value();
  for (int number = 0; number < 4; ++number) {
    lander.fly_to(60 * number);
    const Image<std::uint16_t> pixels = lander.photograph(down, false);
    const std::size_t before = allocations_so_far();
    const FlightResult result = loop.process({Epoch() + lander.time_s, 1, down, pixels.view()});
    EXPECT_EQ(allocations_so_far() - before, 0);
    EXPECT_EQ(result.status, number == 0 ? FlightStatus::not_found : FlightStatus::features);
  }
  EXPECT_LT((loop.estimate().state.velocity_m_s - lander.velocity_m_s).norm(), 0.004);
  EXPECT_GT(loop.estimate().covariance(2, 2), 3);
}

TEST(Features, HaveThePartialsOfFiniteDifferences) {
  onboard::KeyDisplacement model;
  model.key_m = {300, 20, -10};
  model.up = Eigen::Vector3d(6, 2, 3) / 7;
  model.height_m = 50;
  MeasurementModel::Input at{
      .state = {{280, 60, 5}}, .shape_shift_m = {1, 2, 3}, .shape_scale = 1.02};
  at.state.body_from_j2000 = descent::body_from_j2000(500);
  at.parameters.head<4>() << 1, -2, 0.5, 3;
  const MeasurementResidual residual = model.residual(0, at);
  constexpr double step = 1e-6;
  const auto expect = [&](const Eigen::Vector3d& partial, const auto& change) {
    MeasurementModel::Input moved = at;
    change(moved);
    EXPECT_LT(((residual.value - model.residual(0, moved).value) / step - partial).norm(),
              1e-4 * partial.norm());
  };
  for (int k = 0; k < 3; ++k) {
    for (const Eigen::Index first : {state_index::position, state_index::attitude}) {
      expect(residual.by_state.col(first + k),
             [&](auto& input) { input.state = input.state + step * StateChange::Unit(first + k); });
    }
    expect(residual.by_shape.col(k), [&](auto& input) { input.shape_shift_m(k) += step; });
  }
  expect(residual.by_shape.col(3), [&](auto& input) { input.shape_scale += step; });
  for (int k = 0; k < 4; ++k)
    expect(residual.by_parameter.col(k), [&](auto& input) { input.parameters(k) += step; });
}

}  // namespace
}  // namespace cometnav::test
