// Robust losses, for iteratively reweighted least squares. A residual r of sigma s has the weight
// w(u) / s^2, with u = r / (c s) for a tuning constant c:
//
//   Cauchy             w = 1 / (1 + u^2)              half the weight is left at c sigmas
//   Tukey's biweight   w = (1 - u^2)^2, up to u = 1   none is left from c sigmas on
//
// Cauchy's is given as the sigma or the variance that has that weight, which is what the SRIF
// takes. All is inline, so kernels may use it.
#pragma once

#include <algorithm>
#include <cmath>

#include <Eigen/Core>

namespace cometnav::internal {

inline double cauchy_sigma(double sigma, double residual, double tuning) {
  return std::hypot(sigma, residual / tuning);
}

/// For a residual of several components, from its squared length.
inline double cauchy_variance(double variance, double squared_residual, double squared_tuning) {
  return variance + squared_residual / squared_tuning;
}

/// Of each of an array of residuals, as an expression.
template <typename Residuals>
auto cauchy_variances(float sigma, const Eigen::ArrayBase<Residuals>& residuals, float tuning) {
  return sigma * sigma + (residuals * (1 / tuning)).square();
}

/// From the squared residual in sigmas.
inline double tukey_weight(double chi2, double squared_tuning) {
  const double taper = std::max(0.0, 1 - chi2 / squared_tuning);
  return taper * taper;
}

}  // namespace cometnav::internal
