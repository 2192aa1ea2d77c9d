// Eliminates the landmarks. In whitened parameters y and landmarks u, with the constraints G u = r,
//
//     | I   V^T       | | y |  =  | z         |
//     | V   I + G^T G | | u |     | t + G^T r |
//
// With K K^T = I + G G^T and J = K^-1 G, the inverse of the lower block is I - J^T J, in which the
// constraints' weight no longer shows. There remains (I - V^T V + H^T H) y, with H = J V. What is
// squared here is only the correlation of the landmarks with the rest, never the condition of R.
#pragma once

#include <vector>

#include "filter/reduced_matrix.hpp"

namespace cometnav {
inline namespace odcore {

/// Right-hand sides or solutions, a column for each.
struct WhitenedUnknowns {
  Eigen::MatrixXd parameters;  ///< By place.
  Eigen::MatrixXd landmarks;
};

class ReducedSystem {
 public:
  using Index = Eigen::Index;

  /// The arguments must outlive this. Throws InputError if the matrix would be too large.
  ReducedSystem(const LinearProblem& problem, const FrontTree& tree,
                const LandmarkFactors& landmarks);

  struct Correction {
    WhitenedUnknowns unknowns;
    double explained;  ///< The sum of squares that it removes.
    bool unique;       ///< If so, there are no null_vectors().
  };
  /// Solves for the problem's residuals.
  Correction correction() const;
  /// Solves for each considered parameter's partials as if they were the residuals.
  WhitenedUnknowns considered_response() const;
  /// Changes of the parameters that the landmarks can follow, leaving every equation as it is.
  WhitenedUnknowns null_vectors() const;

  /// The covariance of the functions is F^T F; this is F.
  Eigen::MatrixXd covariance_root(const WhitenedRows& functions) const;
  /// Of each landmark's whitened coordinates.
  std::vector<Eigen::Matrix3d> landmark_covariances() const;

 private:
  void soften_constraints(const LinearProblem& problem);
  Eigen::MatrixXd constrained(Eigen::MatrixXd landmarks) const;
  Eigen::MatrixXd reduce(const WhitenedUnknowns& sides) const;
  void substitute(const Eigen::MatrixXd& by_slot, WhitenedUnknowns& sides) const;
  WhitenedUnknowns solve(WhitenedUnknowns sides) const;

  const FrontTree& tree_;
  const LandmarkFactors& landmarks_;
  LandmarkCoupling coupling_;
  Eigen::MatrixXd constraints_;           // J^T
  Eigen::MatrixXd constraints_by_slot_;   // H^T
  Eigen::VectorXd constraint_residuals_;  // K^-1 r
  double constraint_squares_ = 0;         // |r|^2
  ReducedMatrix matrix_;
};

}  // namespace odcore
}  // namespace cometnav
