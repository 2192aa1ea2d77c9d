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

/// What carries out the reflections.
struct Householder {
  Eigen::Index block_rows;       ///< The most equations that it takes at once.
  Eigen::Index work_per_column;  ///< The numbers of scratch space that it needs.
  /// Folds `block`, which it overwrites, into the square upper `triangle` of as many columns.
  /// If `trapezoidal`, the block is zero below its diagonal.
  void (*absorb)(Eigen::Ref<Eigen::MatrixXd> triangle, Eigen::Ref<Eigen::MatrixXd> block,
                 bool trapezoidal, double* work);
};

/// Plain loops, which need no library.
Householder portable_householder();
/// LAPACK's blocked reflections, for more than about 30 parameters. In cometnav::odcore, not in the
/// kernels. Holds OpenBLAS to one thread, for the whole process.
Householder lapack_householder();

class Srif {
 public:
  using Index = Eigen::Index;

  /// Starts with that many parameters and no information.
  explicit Srif(Index max_parameters, const Householder& householder = portable_householder());

  /// Forgets everything. `parameters` is at most the constructor's.
  void reset(Index parameters);
  /// Copies a filter that fits in this one.
  void assign(const Srif& other);

  Index parameters() const { return parameters_; }
  /// [R z], zero below the diagonal.
  Eigen::Ref<const Eigen::MatrixXd> array() const {
    return array_.topLeftCorner(parameters_, parameters_ + 1);
  }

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

  /// Adds all that another filter knows of the same parameters (Godard et al. 2017, eq. 28).
  void merge(const Srif& other);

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
  void absorb_block(Index rows, Index first_column = 0, bool trapezoidal = false);
  bool determines_all() const;

  Householder householder_;
  Index parameters_;
  Eigen::MatrixXd array_;  // [R z], above a row for |e|
  Eigen::MatrixXd block_;  // [A b]
  Eigen::VectorXd work_;
  double residual_squares_ = 0;
};

}  // namespace cometnav
