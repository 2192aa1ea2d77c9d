#pragma once

#include <random>

#include <gtest/gtest.h>

#include "cometnav/odcore/srif.hpp"

namespace cometnav::test {

inline Eigen::MatrixXd gaussian_matrix(int rows, int columns, unsigned seed) {
  std::mt19937 random(seed);
  std::normal_distribution<double> normal;
  return Eigen::MatrixXd::NullaryExpr(rows, columns, [&] { return normal(random); });
}

inline void expect_merge_to_the_same_array(const Householder& householder) {
  const int n = 530;  // past a portable block, and into LAPACK's wider panels
  const Eigen::MatrixXd a = gaussian_matrix(1300, n, 4);
  const Eigen::VectorXd b = gaussian_matrix(1300, 1, 5);
  Srif whole(n);
  whole.add(a, b);
  Srif first(n + 3, householder);
  Srif second(n, householder);
  first.reset(n);
  first.add(a.topRows(700), b.head(700));
  second.add(a.bottomRows(600), b.tail(600));
  first.merge(second);
  // The factor is unique but for the sign of each row.
  EXPECT_LT((first.array().cwiseAbs() - whole.array().cwiseAbs()).norm(), 1e-10);
  EXPECT_TRUE(first.array().leftCols(n).isUpperTriangular(0));
  EXPECT_NEAR(first.residual_sum_of_squares(), whole.residual_sum_of_squares(), 1e-9);
}

}  // namespace cometnav::test
