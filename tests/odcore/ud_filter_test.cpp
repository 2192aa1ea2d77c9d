#include <cmath>

#include <Eigen/LU>
#include <gtest/gtest.h>

#include "cometnav/odcore/srif.hpp"
#include "cometnav/odcore/ud_filter.hpp"

#include "support/allocations.hpp"

namespace cometnav::test {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

MatrixXd scrambled(int rows, int columns, int seed) {
  return MatrixXd::NullaryExpr(rows, columns, [seed](Eigen::Index i, Eigen::Index j) {
    return std::sin(static_cast<double>((seed + 7 * i + 3) * (i + 13 * j + seed + 1)));
  });
}

// The SRIF solves for the first state and every noise at once; each state is a map of those.
TEST(UdFilter, AgreesWithTheSrifThroughProcessNoiseAndAllocatesNothing) {
  constexpr int n = 6;
  constexpr int steps = 12;
  const VectorXd sigmas = VectorXd::LinSpaced(2, 0.05, 0.2);
  const VectorXd start = scrambled(n, 1, 99);
  const MatrixXd root = MatrixXd::Identity(n, n) + 0.2 * scrambled(n, n, 98);
  UdFilter filter(n, 2);
  ASSERT_TRUE(filter.reset(start, (root.transpose() * root).inverse()));
  Srif srif(n + 2 * steps);
  MatrixXd state_from_all = MatrixXd::Identity(n, srif.parameters());
  srif.add(MatrixXd(root * state_from_all), VectorXd(root * start));
  for (int step = 0; step < steps; ++step) {
    const MatrixXd transition = MatrixXd::Identity(n, n) + 0.1 * scrambled(n, n, step);
    const MatrixXd noise_map = scrambled(n, 2, step + 20);
    const MatrixXd partials = scrambled(2, n, step + 40);
    const VectorXd observed = scrambled(2, 1, step + 60);
    const std::size_t allocations = allocations_so_far();
    const bool done = filter.advance(transition, noise_map, sigmas) &&
                      filter.add(partials.row(0), observed[0], 0.1) &&
                      filter.add(partials.row(1), observed[1], 0.1);
    EXPECT_EQ(allocations_so_far(), allocations);
    ASSERT_TRUE(done);

    state_from_all = transition * state_from_all;
    state_from_all.middleCols(n + 2 * step, 2) = noise_map;
    for (const int k : {0, 1}) srif.add_prior(n + 2 * step + k, 0, sigmas[k]);
    srif.add(MatrixXd(partials * state_from_all / 0.1), VectorXd(observed / 0.1));
  }
  VectorXd all(srif.parameters());
  MatrixXd all_covariance(all.size(), all.size());
  ASSERT_TRUE(srif.solve(all) && srif.covariance(all_covariance));
  MatrixXd covariance(n, n);
  filter.covariance(covariance);
  EXPECT_TRUE(filter.estimate().isApprox(state_from_all * all, 1e-11));
  EXPECT_TRUE(
      covariance.isApprox(state_from_all * all_covariance * state_from_all.transpose(), 1e-11));
}

// Bierman's example: 1 + e differs from 1, but 1 + e^2 does not.
TEST(UdFilter, StaysPositiveWhereThePlainFormFails) {
  constexpr double e = 1e-9;
  Eigen::Matrix2d plain = Eigen::Matrix2d::Identity() / (e * e);
  UdFilter filter(2, 0);
  ASSERT_TRUE(filter.reset(Eigen::Vector2d::Zero(), plain));
  for (const Eigen::RowVector2d& row : {Eigen::RowVector2d(1, e), Eigen::RowVector2d(1, 1)}) {
    const Eigen::Vector2d gain = plain * row.transpose() / (row.dot(plain * row.transpose()) + 1);
    plain -= (gain * (row * plain)).eval();
    ASSERT_TRUE(filter.add(row, 0, 1));
  }
  const Eigen::Matrix2d exact{{1 + 2 * e, -1 - 3 * e}, {-1 - 3 * e, 2 + 4 * e}};
  MatrixXd covariance(2, 2);
  filter.covariance(covariance);
  EXPECT_TRUE(covariance.isApprox(exact, 1e-12));
  EXPECT_GT(filter.d().minCoeff(), 0);
  EXPECT_FALSE(plain(0, 0) > 0 && plain.determinant() > 0);
}

TEST(UdFilter, RefusesWhatIsNoVariance) {
  UdFilter filter(2, 0);
  EXPECT_FALSE(filter.reset(Eigen::Vector2d::Ones(), Eigen::Matrix2d{{1, 2}, {2, 1}}));
  EXPECT_FALSE(filter.add(Eigen::RowVector2d(1, 1), 1, 0));
  EXPECT_FALSE(filter.advance(MatrixXd::Ones(2, 2), MatrixXd::Ones(2, 1), VectorXd::Ones(1)));
  EXPECT_TRUE(filter.estimate().isZero(0) && filter.d().isOnes(0));
}

}  // namespace
}  // namespace cometnav::test
