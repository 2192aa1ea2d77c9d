// Second moments: symmetric 2 x 2 matrices, in square pixels.
#pragma once

#include <algorithm>
#include <cmath>

#include <Eigen/Core>
#include <Eigen/LU>

namespace cometnav::imaging {

inline Eigen::Matrix2d symmetric_matrix(double xx, double xy, double yy) {
  Eigen::Matrix2d matrix;
  matrix << xx, xy, xy, yy;
  return matrix;
}

struct AxisVariances {
  double least = 0;
  double most = 0;
};

inline AxisVariances axis_variances(const Eigen::Matrix2d& shape) {
  const double half_difference = (shape(0, 0) - shape(1, 1)) / 2;
  const double radius = std::sqrt(half_difference * half_difference + shape(0, 1) * shape(0, 1));
  return {shape.trace() / 2 - radius, shape.trace() / 2 + radius};
}

/// The same axes, with the variance along each held between two limits.
inline Eigen::Matrix2d clamp_axes(const Eigen::Matrix2d& shape, double least, double most) {
  const AxisVariances old = axis_variances(shape);
  const double low = std::clamp(old.least, least, most);
  const double high = std::clamp(old.most, least, most);
  const double scale = old.most > old.least ? (high - low) / (old.most - old.least) : 0;
  return scale * shape + (low - scale * old.least) * Eigen::Matrix2d::Identity();
}

}  // namespace cometnav::imaging
