#include <random>

#include <Eigen/LU>
#include <gtest/gtest.h>

#include "cometnav/odcore/srif.hpp"

#include "odcore/srif_checks.hpp"

namespace cometnav {
namespace {

TEST(Srif, AgreesWithTheNormalEquations) {
  const Eigen::MatrixXd a = test::gaussian_matrix(200, 7, 1);
  const Eigen::VectorXd b = test::gaussian_matrix(200, 1, 2);
  Srif filter(9);
  filter.reset(7);
  filter.add(a.topRows(3), b.head(3));
  filter.add(a.bottomRows(197), b.tail(197));

  Eigen::VectorXd x(7);
  Eigen::MatrixXd covariance(7, 7);
  ASSERT_TRUE(filter.solve(x));
  ASSERT_TRUE(filter.covariance(covariance));
  const Eigen::MatrixXd inverse = Eigen::MatrixXd(a.transpose() * a).inverse();
  EXPECT_LT((x - inverse * (a.transpose() * b)).norm(), 1e-13);
  EXPECT_LT((covariance - inverse).norm(), 1e-15);
  EXPECT_NEAR(filter.residual_sum_of_squares(), (b - a * x).squaredNorm(), 1e-10);
  EXPECT_NEAR(filter.explained_sum_of_squares(), (a * x).squaredNorm(), 1e-10);
}

TEST(Srif, MergesToTheSameArray) {
  test::expect_merge_to_the_same_array(portable_householder());
}

// Lauchli's matrix: in double precision its normal equations are exactly singular.
TEST(Srif, SolvesWhatTheNormalEquationsCannot) {
  const double tiny = 1e-9;
  const Eigen::Matrix<double, 3, 2> a{{1, 1}, {tiny, 0}, {0, tiny}};
  Srif filter(2);
  filter.add(a, Eigen::Vector3d(a * Eigen::Vector2d(2, -5)));
  Eigen::Vector2d x;
  ASSERT_TRUE(filter.solve(x));
  EXPECT_LT((x - Eigen::Vector2d(2, -5)).norm(), 1e-6);
}

TEST(Srif, GivesBackTheCovarianceOfACorrelatedPair) {
  const Eigen::Matrix2d stated{{4, -1.5}, {-1.5, 1}};
  Srif filter(2);
  filter.add_pair(Eigen::Matrix2d::Identity(), {3, 7}, stated);
  Eigen::Vector2d x;
  Eigen::Matrix2d covariance;
  ASSERT_TRUE(filter.solve(x) && filter.covariance(covariance));
  EXPECT_LT((x - Eigen::Vector2d(3, 7)).norm(), 1e-14);
  EXPECT_LT((covariance - stated).norm(), 1e-14);
}

TEST(Srif, WeighsPriorsByTheirVariances) {
  Srif filter(1);
  filter.add_prior(0, 10, 1);
  filter.add_prior(0, 20, 2);
  Eigen::VectorXd x(1);
  ASSERT_TRUE(filter.solve(x));
  EXPECT_NEAR(x(0), 12, 1e-14);
  EXPECT_NEAR(filter.residual_sum_of_squares(), 20, 1e-12);
}

TEST(Srif, NamesAParameterThatRepeatsAnother) {
  Eigen::MatrixXd a = test::gaussian_matrix(20, 3, 3);
  a.col(1) = 1e6 * a.col(0);
  Srif filter(3);
  filter.add(a, Eigen::VectorXd::Ones(20));
  Eigen::VectorXd x(3);
  EXPECT_FALSE(filter.solve(x));
  EXPECT_TRUE(filter.determines(0));
  EXPECT_FALSE(filter.determines(1));
}

// The first pairs leave rounding error in the later columns, ever smaller, down to denormals.
TEST(Srif, StaysFiniteWhileItHasFewerEquationsThanParameters) {
  for (unsigned seed = 0; seed < 500; ++seed) {
    const Eigen::MatrixXd a = test::gaussian_matrix(30, 25, seed);
    Srif filter(24);
    for (int row = 0; row < 30; row += 2)
      filter.add(a.block(row, 0, 2, 24), a.col(24).segment(row, 2));
    ASSERT_TRUE(filter.array().allFinite()) << seed;
  }
}

}  // namespace
}  // namespace cometnav
