// Motion about a point mass, on any conic, in universal variables (Battin 1999, section 4.5).
// All is inline, so kernels may use it without linking astro.
#pragma once

#include <array>
#include <cmath>

#include <Eigen/Core>

#include "cometnav/astro/trajectory.hpp"

namespace cometnav {

inline Eigen::Matrix3d point_mass_gradient(double gm_m3_s2, const Eigen::Vector3d& position_m) {
  const double square = position_m.squaredNorm();
  return gm_m3_s2 / (square * std::sqrt(square)) *
         (3 / square * position_m * position_m.transpose() - Eigen::Matrix3d::Identity());
}

/// Where a state is `interval_s` later, or earlier if that is negative.
class TwoBodyArc {
 public:
  TwoBodyArc(double gm_m3_s2, const Trajectory::State& start, double interval_s);

  Trajectory::State state() const;
  double distance_m() const { return distance_m_; }

  struct DistancePartials {
    Eigen::RowVector3d by_position;
    Eigen::RowVector3d by_velocity;
    double by_interval;
  };
  DistancePartials distance_partials() const;

 private:
  /// Moves to this anomaly, and returns sqrt(GM) times the time to reach it.
  double move_to(double anomaly);

  Trajectory::State start_;
  double root_gm_;
  double start_distance_m_;
  double sigma_;  // r.v / sqrt(GM)
  double alpha_;  // 1 / a
  double anomaly_ = 0;
  std::array<double, 6> u_{};
  double distance_m_ = 0;
};

// c_n(z), the sum of (-z)^k / (n + 2 k)!, for n from 0 to 5.
inline std::array<double, 6> stumpff_functions(double z) {
  constexpr std::array<double, 6> first{1, 1, 1.0 / 2, 1.0 / 6, 1.0 / 24, 1.0 / 120};
  std::array<double, 6> c{};
  if (std::abs(z) < 4) {
    for (int n = 4; n <= 5; ++n) {
      double sum = 1;
      for (int k = 10; k > 0; --k) sum = 1 - z * sum / ((n + 2 * k) * (n + 2 * k - 1));
      c[n] = first[n] * sum;
    }
    for (int n = 3; n >= 0; --n) c[n] = first[n] - z * c[n + 2];
    return c;
  }
  const double angle = std::sqrt(std::abs(z));
  c[0] = z > 0 ? std::cos(angle) : std::cosh(angle);
  c[1] = (z > 0 ? std::sin(angle) : std::sinh(angle)) / angle;
  for (int n = 0; n <= 3; ++n) c[n + 2] = (first[n] - c[n]) / z;
  return c;
}

// The time rises with the anomaly, so Newton's steps can be kept within a bracket.
inline TwoBodyArc::TwoBodyArc(double gm_m3_s2, const Trajectory::State& start, double interval_s)
    : start_(start),
      root_gm_(std::sqrt(gm_m3_s2)),
      start_distance_m_(start.position_m.norm()),
      sigma_(start.position_m.dot(start.velocity_m_s) / root_gm_),
      alpha_(2 / start_distance_m_ - start.velocity_m_s.squaredNorm() / gm_m3_s2) {
  const double sign = interval_s < 0 ? -1 : 1;
  const double goal = root_gm_ * std::abs(interval_s);
  double low = 0;
  double high = INFINITY;
  double size = goal / start_distance_m_;
  for (int iteration = 0; iteration < 200; ++iteration) {
    const double miss = sign * move_to(sign * size) - goal;
    const double step = -miss / distance_m_;
    if (std::abs(step) <= 1e-15 * size || high - low <= 1e-15 * size) break;
    (miss < 0 ? low : high) = size;
    const bool near = miss < goal && size + step > low && size + step < high;
    size = near ? size + step : (low + high) / 2;
  }
}

inline double TwoBodyArc::move_to(double anomaly) {
  anomaly_ = anomaly;
  u_ = stumpff_functions(alpha_ * anomaly * anomaly);
  double power = 1;
  for (double& u : u_) {
    u *= power;
    power *= anomaly;
  }
  distance_m_ = start_distance_m_ * u_[0] + sigma_ * u_[1] + u_[2];
  return start_distance_m_ * u_[1] + sigma_ * u_[2] + u_[3];
}

inline Trajectory::State TwoBodyArc::state() const {
  const auto& [r, v] = start_;
  return {
      (1 - u_[2] / start_distance_m_) * r +
          (start_distance_m_ * u_[1] + sigma_ * u_[2]) / root_gm_ * v,
      -root_gm_ * u_[1] / (distance_m_ * start_distance_m_) * r + (1 - u_[2] / distance_m_) * v};
}

// The distance and Kepler's equation both hang on the first distance, sigma, alpha and the anomaly.
inline TwoBodyArc::DistancePartials TwoBodyArc::distance_partials() const {
  const double r0 = start_distance_m_;
  const auto u_by_alpha = [this](int n) { return (n * u_[n + 2] - anomaly_ * u_[n + 1]) / 2; };
  const auto sum_by_alpha = [&](int n) {
    return r0 * u_by_alpha(n) + sigma_ * u_by_alpha(n + 1) + u_by_alpha(n + 2);
  };
  const double by_time = (sigma_ * u_[0] + (1 - alpha_ * r0) * u_[1]) / distance_m_;
  const double by_alpha = sum_by_alpha(0) - by_time * sum_by_alpha(1);
  const double by_r0 = u_[0] - by_time * u_[1] - 2 * by_alpha / (r0 * r0);
  const double by_r_dot_v = (u_[1] - by_time * u_[2]) / root_gm_;
  const auto& [r, v] = start_;
  return {(by_r0 / r0 * r + by_r_dot_v * v).transpose(),
          (by_r_dot_v * r - 2 * by_alpha / (root_gm_ * root_gm_) * v).transpose(),
          by_time * root_gm_};
}

}  // namespace cometnav
