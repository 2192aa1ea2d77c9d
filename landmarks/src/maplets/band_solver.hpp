// Normal equations with a banded block and a dense border:
//
//     | A    B | | x |   | a |
//     | B^T  C | | y | = | c |
//
// With A = U^T U, eliminating x leaves C - W^T W for W = U^-T B. Single precision is enough inside
// an iteration whose residuals are exact.
#pragma once

#include <Eigen/Core>

namespace cometnav {
inline namespace landmarks {

class BandSolver {
 public:
  using Index = Eigen::Index;

  /// Sets all to zero. `reach` is how far from the diagonal A has entries.
  void reset(Index unknowns, Index reach, Index border_unknowns);

  /// A(row, row + offset).
  float& band(Index row, Index offset) { return band_(offset, reach_ + row); }
  /// [B a], transposed: a column for each x.
  auto border() { return border_.middleCols(reach_, unknowns_); }

  /// Takes the x out of [C c; c^T .], of which the lower triangle is kept. False if A is singular.
  bool eliminate(Eigen::MatrixXf& corner);
  Eigen::VectorXf back_substitute(const Eigen::VectorXf& y) const;

 private:
  Index unknowns_ = 0;
  Index reach_ = 0;
  // Each starts with `reach_` columns of zeros, and a column of the band is followed by as many, so
  // that every step of the factorisation is the same product of a matrix and a vector.
  Eigen::MatrixXf band_;
  Eigen::MatrixXf border_;
};

}  // namespace landmarks
}  // namespace cometnav
