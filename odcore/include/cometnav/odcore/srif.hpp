// The square-root information filter (Bierman 1977). All that is known of a correction x is one
// triangular system R x = z + v, with v of unit covariance. New equations A x = b + v are folded in
// by Householder reflections T:
//
//     T | R  z |  =  | R' z' |
//       | A  b |     | 0  e  |
//
// The normal equations are never formed, so precision goes with the condition number and not with
// its square. Part of cometnav::odcore_kernels: only the constructor allocates.
#pragma once

#include <algorithm>
#include <cmath>

#include <Eigen/Core>

namespace cometnav {

class Srif {
 public:
  using Index = Eigen::Index;

  /// Starts with that many parameters and no information.
  explicit Srif(Index max_parameters);

  /// Forgets everything. `parameters` is at most the constructor's.
  void reset(Index parameters);
  /// Copies a filter that fits in this one.
  void assign(const Srif& other);

  Index parameters() const { return parameters_; }

  /// Adds equations `partials` x = `residuals` whose errors are independent, of unit variance.
  template <typename Partials, typename Residuals>
  void add(const Eigen::MatrixBase<Partials>& partials,
           const Eigen::MatrixBase<Residuals>& residuals) {
    for (Index first = 0; first < partials.rows(); first += block_.rows()) {
      const Index rows = std::min(block_.rows(), partials.rows() - first);
      block_.topLeftCorner(rows, parameters_) = partials.middleRows(first, rows);
      block_.col(parameters_).head(rows) = residuals.middleRows(first, rows);
      absorb_block(rows);
    }
  }

  /// Adds two equations whose errors have a positive definite `covariance`, such as a direction.
  template <typename Partials>
  void add_pair(const Eigen::MatrixBase<Partials>& partials, const Eigen::Vector2d& residuals,
                const Eigen::Matrix2d& covariance) {
    block_.topLeftCorner(2, parameters_) = partials;
    block_.col(parameters_).head(2) = residuals;
    decorrelate_pair(covariance);
    absorb_block(2);
  }

  /// Adds x[parameter] = `offset` +- `sigma`: the a priori value less the linearisation point.
  void add_prior(Index parameter, double offset, double sigma);

  /// Whether the equations tell this parameter apart from those before it.
  bool determines(Index parameter) const;
  /// The square root of the information on a parameter if all the others were known.
  double information_root(Index parameter) const;

  /// Each returns false, and writes nothing, unless every parameter is determined.
  [[nodiscard]] bool solve(Eigen::Ref<Eigen::VectorXd> correction) const;
  [[nodiscard]] bool covariance(Eigen::Ref<Eigen::MatrixXd> matrix) const;

  /// |e|^2: the sum of squares that remains after the best correction.
  double residual_sum_of_squares() const { return residual_squares_; }
  /// |z|^2: the sum of squares that the best correction removes.
  double explained_sum_of_squares() const;

 private:
  void decorrelate_pair(const Eigen::Matrix2d& covariance);
  void absorb_block(Index rows);
  bool determines_all() const;

  Index parameters_;
  Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> array_;  // [R z]
  Eigen::MatrixXd block_;                                                         // [A b]
  double residual_squares_ = 0;
};

}  // namespace cometnav
