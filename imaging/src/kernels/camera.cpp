#include "cometnav/imaging/camera.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/LU>

namespace cometnav {
namespace {

struct Distorted {
  Eigen::Vector2d point;
  Eigen::Matrix2d jacobian;

  /// Past a fold, one eigenvalue or both are negative.
  bool folded() const { return !(jacobian.determinant() > 0 && jacobian.trace() > 0); }
};

Distorted distort(const Distortion& distortion, const Eigen::Vector2d& plane) {
  Distorted result{plane, Eigen::Matrix2d::Identity()};
  const int degree = std::min(distortion.degree, Distortion::max_degree);
  if (degree <= 0) return result;

  // Entry k + 1 holds the k-th power, so that the derivative of a constant reads a zero.
  std::array<double, Distortion::max_degree + 2> x{0, 1};
  std::array<double, Distortion::max_degree + 2> y{0, 1};
  for (int k = 1; k <= degree; ++k) {
    x[k + 1] = x[k] * plane.x();
    y[k + 1] = y[k] * plane.y();
  }
  for (int i = 0; i <= degree; ++i) {
    for (int j = 0; i + j <= degree; ++j) {
      const Eigen::Vector2d coefficient(distortion.x[i][j], distortion.y[i][j]);
      if (coefficient.x() == 0 && coefficient.y() == 0) continue;
      result.point += coefficient * (x[i + 1] * y[j + 1]);
      result.jacobian.col(0) += coefficient * (i * x[i] * y[j + 1]);
      result.jacobian.col(1) += coefficient * (j * x[i + 1] * y[j]);
    }
  }
  return result;
}

/// Far out, a polynomial can fold and unfold again, and so land in the image once more.
bool folds_on_the_way(const Camera& camera, const Eigen::Vector2d& plane) {
  const Eigen::Vector2d pinhole = camera.principal_point_px + camera.pixel_from_plane * plane;
  if (pinhole.minCoeff() >= 0 && pinhole.x() < camera.width && pinhole.y() < camera.height) {
    return false;
  }
  constexpr int stops = 16;
  for (int stop = 1; stop < stops; ++stop) {
    if (distort(camera.distortion, plane * stop / stops).folded()) return true;
  }
  return false;
}

/// Newton's method; a step that would cross a fold or miss by more is halved.
Eigen::Vector2d undistort(const Distortion& distortion, const Eigen::Vector2d& target) {
  constexpr int most_trials = 50;
  constexpr double tolerance = 1e-15;
  Eigen::Vector2d plane = Eigen::Vector2d::Zero();
  Distorted here = distort(distortion, plane);
  double length = 1;
  for (int trial = 0; trial < most_trials && !here.folded(); ++trial) {
    const Eigen::Vector2d miss = target - here.point;
    if (miss.norm() <= tolerance) break;
    const Eigen::Vector2d next = plane + length * (here.jacobian.inverse() * miss);
    const Distorted there = distort(distortion, next);
    if (there.folded() || (target - there.point).norm() >= miss.norm()) {
      length /= 2;
    } else {
      plane = next;
      here = there;
      length = 1;
    }
  }
  return plane;
}

}  // namespace

std::optional<Eigen::Vector2d> Camera::project(const Eigen::Vector3d& direction,
                                               Eigen::Matrix<double, 2, 3>* partials) const {
  if (!(direction.z() > 0)) return std::nullopt;
  const double inverse_depth = 1 / direction.z();
  const Eigen::Vector2d plane = direction.head<2>() * inverse_depth;
  const Distorted distorted = distort(distortion, plane);
  if (distortion.degree > 0 && (distorted.folded() || folds_on_the_way(*this, plane))) {
    return std::nullopt;
  }
  if (partials != nullptr) {
    const Eigen::Matrix2d lateral = pixel_from_plane * distorted.jacobian * inverse_depth;
    partials->leftCols<2>() = lateral;
    partials->col(2) = -lateral * plane;
  }
  return principal_point_px + pixel_from_plane * distorted.point;
}

Eigen::Vector3d Camera::direction(const Eigen::Vector2d& pixel) const {
  Eigen::Vector2d plane = pixel_from_plane.inverse() * (pixel - principal_point_px);
  if (distortion.degree > 0) plane = undistort(distortion, plane);
  return {plane.x(), plane.y(), 1};
}

double Camera::pixel_angle_rad() const {
  const Eigen::Matrix2d slope = distort(distortion, Eigen::Vector2d::Zero()).jacobian;
  return 1 / std::sqrt(std::abs(pixel_from_plane.determinant() * slope.determinant()));
}

bool Camera::mirrored() const {
  return pixel_from_plane.determinant() < 0;
}

Camera Camera::windowed(int first_sample, int first_line, int samples, int lines) const {
  Camera window = *this;
  window.width = samples;
  window.height = lines;
  window.principal_point_px -= Eigen::Vector2d(first_sample, first_line);
  return window;
}

Camera Camera::binned(int factor) const {
  Camera coarse = *this;
  coarse.width = width / factor;
  coarse.height = height / factor;
  // What stays in place is the image's corner, at -0.5.
  coarse.principal_point_px = (principal_point_px.array() + 0.5) / factor - 0.5;
  coarse.pixel_from_plane /= factor;
  return coarse;
}

}  // namespace cometnav
