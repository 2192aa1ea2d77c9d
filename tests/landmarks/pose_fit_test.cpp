#include <random>

#include <Eigen/Geometry>
#include <gtest/gtest.h>

#include "kernels/pose_fit.hpp"
#include "landmarks/views.hpp"

namespace cometnav {
namespace {

struct PoseFitTest : testing::Test {
  std::vector<PointSighting> sight(int count, double noise_px) {
    std::vector<PointSighting> sightings;
    for (int k = 0; k < count; ++k) {
      const Eigen::Vector3d point_m = 500 * noise<3>();
      const Eigen::Vector2d pixel = camera.project(truth.to_camera(point_m)).value();
      sightings.push_back({point_m, pixel + noise_px * noise<2>(), Eigen::Matrix2d::Identity()});
    }
    return sightings;
  }

  template <int Size>
  Eigen::Matrix<double, Size, 1> noise() {
    return Eigen::Matrix<double, Size, 1>::NullaryExpr([this] { return normal(random); });
  }

  Camera camera = test::square_camera(1024, 11700);
  Pose truth = test::looking_along_x(30'000);
  Pose start{Eigen::AngleAxisd(0.003, Eigen::Vector3d(1, 2, 2) / 3) * truth.camera_from_body,
             truth.position_m + Eigen::Vector3d(200, -100, 150)};
  PosePrior prior{start, 1e4, 1};
  PoseFitter fitter{200};
  std::mt19937 random{7};
  std::normal_distribution<double> normal;
};

TEST_F(PoseFitTest, RecoversThePoseAmongFortyPerCentOfFalseMatches) {
  std::vector<PointSighting> sightings = sight(200, 0);
  for (int k = 0; k < 80; ++k) sightings[k].pixel += (15 + k) * noise<2>().normalized();
  const PoseSolution solution = fitter.fit(camera, sightings, prior, start);
  ASSERT_TRUE(solution.found);
  for (int k = 0; k < 200; ++k) EXPECT_EQ(fitter.is_inlier(k), k >= 80) << k;
  EXPECT_LT((solution.pose.position_m - truth.position_m).norm(), 0.5);
}

TEST_F(PoseFitTest, StatesACovarianceThatHoldsWhenSigmasAreUnderstated) {
  double chi2 = 0;
  double factor = 0;
  for (int trial = 0; trial < 100; ++trial) {
    const PoseSolution solution = fitter.fit(camera, sight(100, 2), prior, start);
    ASSERT_TRUE(solution.found);
    const Eigen::Vector3d error_m = solution.pose.position_m - truth.position_m;
    chi2 += error_m.dot(solution.covariance.topLeftCorner<3, 3>().inverse() * error_m) / 100;
    factor += solution.variance_factor / 100;
  }
  EXPECT_NEAR(chi2, 3, 0.8);
  EXPECT_NEAR(factor, 4, 0.4);
}

TEST_F(PoseFitTest, NeedsThreeSightings) {
  EXPECT_FALSE(fitter.fit(camera, sight(2, 0), prior, start).found);
  EXPECT_FALSE(fitter.fit(camera, {}, prior, start).found);
}

}  // namespace
}  // namespace cometnav
