#include <algorithm>

#include <gtest/gtest.h>

#include "landmarks/shapes.hpp"
#include "surface/catalogue.hpp"

namespace cometnav {
namespace {

const Eigen::Vector3d knoll = Eigen::Vector3d(2, 1, 1).normalized();

Terrain ball_with_a_knoll() {
  return Terrain(test::ball(100, [](const Eigen::Vector3d& unit) {
    return 1000 + 40 * std::exp(-(unit - knoll).squaredNorm() / (0.04 * 0.04));
  }));
}

TEST(Catalogue, StartsWithTheOnlyRelief) {
  const Catalogue catalogue = choose_landmarks(ball_with_a_knoll());
  EXPECT_LT((catalogue.landmarks.front().position_m - 1020 * knoll).norm(), 50);
}

TEST(Catalogue, HoldsNestedSetsOfSurfacePoints) {
  const Terrain terrain = ball_with_a_knoll();
  const Catalogue catalogue = choose_landmarks(terrain);
  EXPECT_TRUE(std::ranges::is_sorted(catalogue.spacing_m, std::greater{}));
  EXPECT_GT(catalogue.spacing_m.front(), 10 * catalogue.spacing_m.back());
  ASSERT_GT(catalogue.landmarks.size(), 2000U);
  for (std::size_t k = 0; k < 2000; ++k) {
    const Eigen::Vector3d& point_m = catalogue.landmarks[k].position_m;
    const Eigen::Vector3d up = point_m.normalized();
    EXPECT_NEAR(terrain.rays().first_hit(point_m + 100 * up, -up).distance_m, 100, 1e-3);
    for (std::size_t earlier = 0; earlier < k; ++earlier) {
      ASSERT_GE((catalogue.landmarks[earlier].position_m - point_m).norm(), catalogue.spacing_m[k]);
    }
  }
}

}  // namespace
}  // namespace cometnav
