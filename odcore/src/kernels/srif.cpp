#include "cometnav/odcore/srif.hpp"

#include <cassert>
#include <cmath>
#include <limits>

#include "kernels/whitening.hpp"

namespace cometnav {
namespace {

// A pivot this far below its column's norm is rounding error.
constexpr double smallest_relative_pivot = 1e-13;

// Reflection j touches only row j of the triangle, and the block.
void absorb_portably(Eigen::Ref<Eigen::MatrixXd> triangle, Eigen::Ref<Eigen::MatrixXd> block,
                     bool trapezoidal, double* /*work*/) {
  for (Eigen::Index j = 0; j < triangle.cols(); ++j) {
    const Eigen::Index rows = trapezoidal ? std::min(j + 1, block.rows()) : block.rows();
    const auto below = block.col(j).head(rows);
    const double below_squared = below.squaredNorm();
    // Rounding error shrinks from column to column, until its reciprocal would overflow.
    if (below_squared < std::numeric_limits<double>::min()) continue;
    const double pivot = triangle(j, j);
    const double new_pivot = -std::copysign(std::sqrt(pivot * pivot + below_squared), pivot);
    const double head = pivot - new_pivot;  // the reflection's vector is (head, below)
    const double scale = 1 / (new_pivot * head);
    triangle(j, j) = new_pivot;
    for (Eigen::Index k = j + 1; k < triangle.cols(); ++k) {
      auto column = block.col(k).head(rows);
      const double amount = scale * (head * triangle(j, k) + below.dot(column));
      triangle(j, k) += amount * head;
      column += amount * below;
    }
  }
}

}  // namespace

Householder portable_householder() {
  return {.block_rows = 64, .work_per_column = 0, .absorb = absorb_portably};
}

Srif::Srif(Index max_parameters, const Householder& householder)
    : householder_(householder),
      parameters_(max_parameters),
      array_(Eigen::MatrixXd::Zero(max_parameters + 1, max_parameters + 1)),
      block_(householder.block_rows, max_parameters + 1),
      work_(householder.work_per_column * (max_parameters + 1)) {}

void Srif::reset(Index parameters) {
  assert(parameters < array_.rows());
  parameters_ = parameters;
  array_.topLeftCorner(parameters, parameters + 1).setZero();
  residual_squares_ = 0;
}

void Srif::assign(const Srif& other) {
  assert(other.parameters_ < array_.rows());
  const Index n = parameters_ = other.parameters_;
  array_.topLeftCorner(n, n + 1) = other.array_.topLeftCorner(n, n + 1);
  residual_squares_ = other.residual_squares_;
}

void Srif::add_prior(Index parameter, double offset, double sigma) {
  block_.row(0).head(parameters_).setZero();
  block_(0, parameter) = 1 / sigma;
  block_(0, parameters_) = offset / sigma;
  absorb_block(1);
}

void Srif::decorrelate_pair(const Eigen::Matrix2d& covariance) {
  const Eigen::Matrix2d whitening = whitening_of(covariance);
  for (Index k = 0; k <= parameters_; ++k)
    block_.block<2, 1>(0, k) = whitening * block_.block<2, 1>(0, k);
}

void Srif::merge(const Srif& other) {
  assert(other.parameters_ == parameters_ && &other != this);
  for (Index first = 0; first < parameters_; first += block_.rows()) {
    const Index rows = std::min(block_.rows(), parameters_ - first);
    const Index width = parameters_ + 1 - first;
    block_.block(0, first, rows, width) = other.array_.block(first, first, rows, width);
    absorb_block(rows, first, true);
  }
  residual_squares_ += other.residual_squares_;
}

void Srif::absorb_block(Index rows, Index first_column, bool trapezoidal) {
  const Index width = parameters_ + 1 - first_column;
  double& remainder = array_(parameters_, parameters_);
  remainder = 0;
  householder_.absorb(array_.block(first_column, first_column, width, width),
                      block_.block(0, first_column, rows, width), trapezoidal, work_.data());
  residual_squares_ += remainder * remainder;
  remainder = 0;
}

double Srif::information_root(Index parameter) const {
  return array_.col(parameter).head(parameter + 1).norm();
}

bool Srif::determines(Index parameter) const {
  return std::abs(array_(parameter, parameter)) >
         smallest_relative_pivot * information_root(parameter);
}

bool Srif::determines_all() const {
  for (Index j = 0; j < parameters_; ++j) {
    if (!determines(j)) return false;
  }
  return true;
}

double Srif::explained_sum_of_squares() const {
  return array_.col(parameters_).head(parameters_).squaredNorm();
}

bool Srif::solve(Eigen::Ref<Eigen::VectorXd> correction) const {
  if (!determines_all()) return false;
  const Index n = parameters_;
  correction.head(n) = array_.col(n).head(n);
  for (Index j = n - 1; j >= 0; --j) {
    correction(j) /= array_(j, j);
    correction.head(j) -= correction(j) * array_.col(j).head(j);
  }
  return true;
}

// From R P = R^-T, whose right side is lower triangular: each row of P follows from those below.
bool Srif::covariance(Eigen::Ref<Eigen::MatrixXd> matrix) const {
  if (!determines_all()) return false;
  const Index n = parameters_;
  for (Index i = n - 1; i >= 0; --i) {
    const Index later = n - 1 - i;
    const auto row = array_.row(i).segment(i + 1, later);
    for (Index j = n - 1; j >= i; --j) {
      const double right_side = i == j ? 1 / array_(i, i) : 0;
      matrix(i, j) = (right_side - row.dot(matrix.col(j).segment(i + 1, later))) / array_(i, i);
      matrix(j, i) = matrix(i, j);
    }
  }
  return true;
}

}  // namespace cometnav
