#include <random>

#include <gtest/gtest.h>

#include "cometnav/shape/contact.hpp"

#include "shape/solids.hpp"

namespace cometnav {
namespace {

TEST(Contact, FindsTheNearestPointOfABoxFromInsideAndOutside) {
  const Eigen::Vector3d low(1000, 2000, -50);
  const Eigen::Vector3d high(1100, 2300, 50);
  const RayCaster box(test::box(low, high));
  std::mt19937 random(1);
  std::normal_distribution<double> normal(0, 90);
  for (int trial = 0; trial < 500; ++trial) {
    const Eigen::Vector3d point =
        (low + high) / 2 + Eigen::Vector3d::NullaryExpr([&] { return normal(random); });
    const Eigen::Vector3d beyond = (low - point).cwiseMax(point - high);
    const double signed_distance = beyond.cwiseMax(0).norm() + std::min(beyond.maxCoeff(), 0.0);
    const SurfaceContact nearest = nearest_surface(box, point);
    const Eigen::Vector3d offset = point - nearest.position_m;
    EXPECT_NEAR(std::copysign(offset.norm(), offset.dot(nearest.normal)), signed_distance, 1e-9);
    EXPECT_NEAR(height_above_m(box, point), signed_distance, 1e-9);
  }
}

TEST(Contact, ASegmentEntersThroughFacesEdgesAndCornersButNeverOnLeaving) {
  const RayCaster box(test::box({0, 0, 0}, {1, 1, 1}));
  for (const Eigen::Vector3d& target :
       {Eigen::Vector3d(1, 0.3, 0.4), {1, 0.5, 0.5}, {1, 1, 0.5}, {1, 1, 1}}) {
    const Eigen::Vector3d outward = target.array() - 0.5;
    const auto entry = first_entry(box, target + outward, target - 3 * outward);
    EXPECT_LT((entry.value().position_m - target).norm(), 1e-12);
    EXPECT_FALSE(first_entry(box, target, target + outward));
    EXPECT_FALSE(first_entry(box, target + outward, target + 1e-5 * outward));
  }
}

}  // namespace
}  // namespace cometnav
