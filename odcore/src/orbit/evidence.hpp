// Which of many small extensions of a linear model the data call for. With all else marginalised,
// the data's likelihood in some parameters x is exp(eta . x - x . Lambda x / 2). Under an a priori
// x = D u, with u of unit covariance, the data as a whole are likelier than with x = 0 by
//
//   ln Z = (D^T eta) . M^-1 (D^T eta) / 2 - ln det M / 2,   M = I + D^T Lambda D,
//
// the Bayes factor. Its second term charges for every freedom that is added.
#pragma once

#include <Eigen/Core>

namespace cometnav {
inline namespace odcore {

class Evidence {
 public:
  /// From an estimate of x that had the a priori 0 +- 1 in each component.
  Evidence(const Eigen::VectorXd& estimate, const Eigen::MatrixXd& covariance);

  /// As if x had these a priori sigmas already, so that only what is added to them counts.
  Evidence allowing(const Eigen::VectorXd& sigmas) const;

  /// Goes on as if the data's variances were larger by this factor.
  void discount(double variance_factor);

  /// The same data, as evidence on the y in x = directions y.
  Evidence along(const Eigen::MatrixXd& directions) const;

  struct Fit {
    double log_odds = 0;
    double explained = 0;  ///< The sum of squares that it removes.
    Eigen::VectorXd value;
    Eigen::VectorXd sigma;
  };
  /// Under the a priori 0 +- `sigma` in each component.
  Fit fit(double sigma) const;

 private:
  Evidence() = default;

  Eigen::MatrixXd information_;  // Lambda
  Eigen::VectorXd pull_;         // eta
};

}  // namespace odcore
}  // namespace cometnav
