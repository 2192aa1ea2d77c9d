// A large symmetric matrix and its Cholesky factor L, in place. Only the lower half is stored, in
// panels of columns, which are also the threads' pieces of work.
#pragma once

#include <vector>

#include <Eigen/Core>

namespace cometnav {
inline namespace odcore {

class PanelCholesky {
 public:
  using Index = Eigen::Index;

  /// Makes it the identity.
  void reset(Index size);
  Index size() const { return size_; }

  /// Column j from the diagonal down.
  Eigen::Ref<Eigen::VectorXd> from_diagonal(Index j);
  /// Adds factor a a^T to the last a.rows() rows and columns.
  void add_square(double factor, const Eigen::Ref<const Eigen::MatrixXd>& a);

  /// Replaces the matrix by L. Where a pivot is below `least_pivot` it adds one to the diagonal;
  /// it returns those places.
  std::vector<Index> factorise(double least_pivot);

  /// Multiplies by L^-1. Leading rows of zeros cost nothing.
  void forward_substitute(Eigen::Ref<Eigen::MatrixXd> matrix) const;
  /// Multiplies by L^-T. Trailing rows of zeros may be left off.
  void back_substitute(Eigen::Ref<Eigen::MatrixXd> matrix) const;

 private:
  Index size_ = 0;
  std::vector<Eigen::MatrixXd> panels_;  // each from its first column's diagonal down
};

}  // namespace odcore
}  // namespace cometnav
