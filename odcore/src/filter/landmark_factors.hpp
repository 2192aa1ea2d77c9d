// Each landmark's own triangularisation (Godard et al. 2017, section 3.2). With E = Q U the columns
// of its sights and its prior, u = U x are its "whitened" coordinates: with all else held, they are
// independent and of unit variance.
#pragma once

#include <span>
#include <vector>

#include "cometnav/internal/linear_problem.hpp"

namespace cometnav {
inline namespace odcore {

/// A sight of a landmark that is solved for.
struct WhitenedSight {
  Eigen::Index image = 0;  ///< Counted through all the arcs.
  Eigen::Index landmark = 0;
  Eigen::Matrix<double, 6, 3> coupling;  ///< by_pose^T Q.
};

struct LandmarkFactors {
  using Index = Eigen::Index;

  /// `damping` has three entries for each landmark.
  LandmarkFactors(const LinearProblem& problem, const Eigen::VectorXd& damping);

  Index count() const { return std::ssize(inverse_roots); }
  std::span<const WhitenedSight> sights_of(Index landmark) const {
    return {sights.begin() + starts[landmark], sights.begin() + starts[landmark + 1]};
  }
  /// U^-1 u, three rows for each landmark.
  Eigen::MatrixXd coordinates(Eigen::MatrixXd whitened) const;

  /// By landmark, then by image; `starts` has each landmark's first, and the end.
  std::vector<WhitenedSight> sights;
  std::vector<Index> starts;

  /// U^-1. It moves no landmark in a direction that nothing determines.
  std::vector<Eigen::Matrix3d> inverse_roots;
  /// Those directions, of unit length, and columns of zeros.
  std::vector<Eigen::Matrix3d> free_directions;
  Eigen::VectorXd residuals;  ///< Q^T b.
};

}  // namespace odcore
}  // namespace cometnav
