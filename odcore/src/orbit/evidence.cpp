#include "orbit/evidence.hpp"

#include <Eigen/Cholesky>

namespace cometnav {
inline namespace odcore {
namespace {

// Rounding may leave this much of negative information where the data have none.
constexpr double rounding_information = 1e-9;

Eigen::MatrixXd identity_like(const Eigen::MatrixXd& square) {
  return Eigen::MatrixXd::Identity(square.rows(), square.rows());
}

}  // namespace

Evidence::Evidence(const Eigen::VectorXd& estimate, const Eigen::MatrixXd& covariance) {
  const Eigen::LLT<Eigen::MatrixXd> factor(covariance);
  information_ = factor.solve(identity_like(covariance)) -
                 (1 - rounding_information) * identity_like(covariance);
  pull_ = factor.solve(estimate);
  if (factor.info() != Eigen::Success) pull_.setZero();
}

Evidence Evidence::allowing(const Eigen::VectorXd& sigmas) const {
  const Eigen::MatrixXd coupling = sigmas.asDiagonal() * information_;
  const Eigen::MatrixXd square = coupling * sigmas.asDiagonal();
  const Eigen::MatrixXd gain = (identity_like(square) + square).llt().solve(coupling).transpose();
  Evidence rest;
  rest.pull_ = pull_ - gain * sigmas.cwiseProduct(pull_);
  rest.information_ = information_ - gain * coupling;
  return rest;
}

void Evidence::discount(double variance_factor) {
  information_ /= variance_factor;
  pull_ /= variance_factor;
}

Evidence Evidence::along(const Eigen::MatrixXd& directions) const {
  Evidence part;
  part.information_ = directions.transpose() * information_ * directions;
  part.pull_ = directions.transpose() * pull_;
  return part;
}

Evidence::Fit Evidence::fit(double sigma) const {
  const Eigen::MatrixXd identity = identity_like(information_);
  const Eigen::LLT<Eigen::MatrixXd> factor(identity + sigma * sigma * information_);
  const Eigen::MatrixXd covariance = sigma * sigma * factor.solve(identity);
  Fit fit{.value = covariance * pull_, .sigma = covariance.diagonal().cwiseSqrt()};
  if (factor.info() != Eigen::Success) return fit;
  fit.explained = fit.value.dot(pull_);
  fit.log_odds = fit.explained / 2 - factor.matrixLLT().diagonal().array().log().sum();
  return fit;
}

}  // namespace odcore
}  // namespace cometnav
