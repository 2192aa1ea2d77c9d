// Making two correlated errors independent, and of unit variance.
#pragma once

#include <cmath>

#include <Eigen/Core>

namespace cometnav {
inline namespace odcore {

/// The inverse of the covariance's Cholesky factor.
inline Eigen::Matrix2d whitening_of(const Eigen::Matrix2d& covariance) {
  const double first = std::sqrt(covariance(0, 0));
  const double across = covariance(1, 0) / first;
  const double second = std::sqrt(covariance(1, 1) - across * across);
  Eigen::Matrix2d whitening;
  whitening << 1 / first, 0, -across / (first * second), 1 / second;
  return whitening;
}

}  // namespace odcore
}  // namespace cometnav
