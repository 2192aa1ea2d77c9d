// The SRIF for a large, sparse problem (Godard et al. 2017, section 3).
#pragma once

#include <memory>
#include <span>
#include <vector>

#include <Eigen/Core>

#include "cometnav/internal/linear_problem.hpp"

namespace cometnav {
inline namespace odcore {

/// A covariance without the considered parameters' share, and with it.
template <typename Value>
struct Covariances {
  Value filter;
  Value consider;
};

/// "Unknowns" are the parameters solved for, then three for each landmark.
class BlockSrif {
 public:
  using Index = Eigen::Index;

  /// Triangularises `problem`, which must outlive this. If `damping` is not empty, it is for each
  /// unknown the weight of one more equation x = 0. What is undetermined is held where it is.
  explicit BlockSrif(const LinearProblem& problem, const Eigen::VectorXd& damping = {});
  ~BlockSrif();

  /// Of the unknowns.
  const Eigen::VectorXd& correction() const;
  /// The sum of squares that the correction removes; not finite if any equation is not.
  double explained_sum_of_squares() const;
  /// Each entry lists unknowns that can change together and leave every equation as it is.
  const std::vector<std::vector<Index>>& undetermined() const;

  // These take columns, solved or considered, in any order. They are safe across threads.
  Covariances<Eigen::MatrixXd> covariance(std::span<const Index> columns) const;
  /// The change of each column's estimate with the assumed value of each considered parameter
  /// (eq. 44). A considered column's row is that of the identity.
  Eigen::MatrixXd sensitivity(std::span<const Index> columns) const;

  /// Of every parameter solved for.
  Covariances<Eigen::VectorXd> variances() const;
  std::vector<Covariances<Eigen::Matrix3d>> landmark_covariances() const;

 private:
  struct Factors;
  std::unique_ptr<Factors> factors_;
};

/// The norm of each unknown's column of partials.
Eigen::VectorXd column_norms(const LinearProblem& problem);

}  // namespace odcore
}  // namespace cometnav
