// Small rotations and directions. All is inline, so kernels may use it without linking astro.
#pragma once

#include <cmath>
#include <numbers>

#include <Eigen/Geometry>

namespace cometnav::internal {

/// cross_matrix(a) b = a x b.
inline Eigen::Matrix3d cross_matrix(const Eigen::Vector3d& a) {
  Eigen::Matrix3d matrix;
  matrix << 0, -a.z(), a.y(), a.z(), 0, -a.x(), -a.y(), a.x(), 0;
  return matrix;
}

/// exp([turn]x): turns a vector about `turn` by its length.
inline Eigen::Matrix3d rotation_by(const Eigen::Vector3d& turn_rad) {
  const double angle_rad = turn_rad.norm();
  if (angle_rad == 0) return Eigen::Matrix3d::Identity();
  return Eigen::AngleAxisd(angle_rad, turn_rad / angle_rad).toRotationMatrix();
}

/// The inverse of rotation_by; no longer than pi.
inline Eigen::Vector3d turn_of(const Eigen::Matrix3d& rotation) {
  const Eigen::AngleAxisd turn(rotation);
  return turn.angle() * turn.axis();
}

/// The same angle, from 0 up to 2 pi.
inline double within_a_turn(double angle_rad) {
  constexpr double turn_rad = 2 * std::numbers::pi;
  return angle_rad - turn_rad * std::floor(angle_rad / turn_rad);
}

/// Eigen's FromTwoVectors would do, but it compiles a singular value decomposition.
inline Eigen::Matrix3d shortest_turn(const Eigen::Vector3d& from, const Eigen::Vector3d& to) {
  const Eigen::Vector3d axis = from.cross(to);
  return Eigen::AngleAxisd(std::atan2(axis.norm(), from.dot(to)), axis.normalized()).matrix();
}

/// rotation_by(turn + small) = rotation_by(turn) rotation_by(right_jacobian(turn) small).
inline Eigen::Matrix3d right_jacobian(const Eigen::Vector3d& turn_rad) {
  const double angle = turn_rad.norm();
  const Eigen::Matrix3d cross = cross_matrix(turn_rad);
  const bool small = angle < 1e-4;
  const double first = small ? 0.5 : (1 - std::cos(angle)) / (angle * angle);
  const double second = small ? 1.0 / 6 : (angle - std::sin(angle)) / (angle * angle * angle);
  return Eigen::Matrix3d::Identity() - first * cross + second * cross * cross;
}

inline Eigen::Vector3d direction_at(double ra_rad, double dec_rad) {
  return {std::cos(dec_rad) * std::cos(ra_rad), std::cos(dec_rad) * std::sin(ra_rad),
          std::sin(dec_rad)};
}

/// The direction of growing right ascension.
inline Eigen::Vector3d east_at(double ra_rad) {
  return {-std::sin(ra_rad), std::cos(ra_rad), 0};
}

}  // namespace cometnav::internal
