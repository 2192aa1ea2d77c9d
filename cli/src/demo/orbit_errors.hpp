#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "cometnav/datasets/scene.hpp"
#include "cometnav/odcore/orbit_solution.hpp"

namespace cometnav::cli {

/// At each frame: the error, and the root of the sum of the three variances.
struct OrbitErrors {
  std::vector<double> times_s;
  std::vector<double> errors_m;
  std::vector<double> sigmas_m;

  OrbitErrors(const std::vector<Shot>& shots, const OrbitSolution& solution) {
    for (const Shot& shot : shots) {
      const auto point =
          std::find_if(solution.trajectory.begin(), solution.trajectory.end(),
                       [&](const OrbitPoint& at) { return std::abs(at.time - shot.time) < 1e-3; });
      if (point == solution.trajectory.end()) continue;
      times_s.push_back(shot.time - shots.front().time);
      errors_m.push_back((point->state.position_m - shot.position_m).norm());
      sigmas_m.push_back(std::sqrt(point->covariance.diagonal().head<3>().sum()));
    }
  }
};

inline double rms_of(const std::vector<double>& values) {
  return Eigen::Map<const Eigen::VectorXd>(values.data(), std::ssize(values)).norm() /
         std::sqrt(static_cast<double>(values.size()));
}

}  // namespace cometnav::cli
