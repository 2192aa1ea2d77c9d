// Motion about a point mass, on any conic, in universal variables (Battin 1999, section 4.5).
#pragma once

#include <array>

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

}  // namespace cometnav
