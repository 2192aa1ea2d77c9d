#include <cmath>
#include <numbers>

#include <gmock/gmock.h>

#include "cometnav/shape/comparison.hpp"

#include "shape/solids.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

// From a point of the outer cube, the squared distance is 1 + p^2 + q^2, where p and q are how far
// it lies past the inner one: zero over half of each axis, and uniform up to 1 over the rest.
TEST(ShapeComparison, NestedCubes) {
  const Mesh inner = test::box({-1, -1, -1}, {1, 1, 1});
  const Mesh outer = test::box({-2, -2, -2}, {2, 2, 2});
  const ShapeComparison found = compare_shapes(inner, outer, {.samples = 20'000});
  EXPECT_NEAR(found.first_to_second.mean_m, 1, 1e-9);
  EXPECT_NEAR(found.first_to_second.signed_mean_m, -1, 1e-9);
  EXPECT_NEAR(found.first_to_second.signed_greatest_m, -1, 1e-9);
  EXPECT_NEAR(found.second_to_first.rms_m, std::sqrt(4.0 / 3), 1e-9);
  EXPECT_NEAR(found.second_to_first.signed_least_m, 1, 1e-9);
  EXPECT_EQ(found.second_to_first.greatest_at_m.cwiseAbs(), Eigen::Vector3d(2, 2, 2));
  EXPECT_NEAR(found.hausdorff_m, std::sqrt(3.0), 1e-12);
  EXPECT_NEAR(found.first_volume_m3, 8, 1e-12);
  EXPECT_NEAR(found.second_volume_m3, 64, 1e-12);
}

// The distance is the shift times the cosine of the angle from it, which is uniform over a sphere.
TEST(ShapeComparison, ShiftedSphere) {
  const ShapeComparison found =
      compare_shapes(test::ball(1000, 5, {0, 0, 10}), test::ball(1000, 5), {.samples = 1});
  EXPECT_NEAR(found.first_to_second.mean_m, 5, 0.02);
  EXPECT_NEAR(found.first_to_second.rms_m, 10 / std::numbers::sqrt3, 0.02);
  EXPECT_NEAR(found.first_to_second.signed_mean_m, 0, 0.1);
  EXPECT_NEAR(found.first_to_second.signed_least_m, -10, 0.02);
  EXPECT_NEAR(found.first_to_second.signed_greatest_m, 10, 1e-9);
}

TEST(ShapeComparison, RefusesNoSurfaceAndNoSamples) {
  const Mesh ball = test::ball(1, 1);
  EXPECT_THAT(test::error_of([&] { compare_shapes(ball, {}); }),
              testing::HasSubstr("in the second shape"));
  EXPECT_THAT(test::error_of([&] { compare_shapes(ball, ball, {.samples = 0}); }),
              testing::HasSubstr("`samples`"));
}

}  // namespace
}  // namespace cometnav
