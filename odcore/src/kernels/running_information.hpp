// The information of an extended filter: rows R over the unknowns solved for and those considered,
// with R (true less estimated) of unit covariance. Each correction goes into the estimate at once,
// so there is no right-hand side to keep. Only the constructor allocates.
#pragma once

#include <Eigen/Core>

#include "cometnav/odcore/srif.hpp"

namespace cometnav {
inline namespace odcore {

class RunningInformation {
 public:
  using Index = Eigen::Index;
  static constexpr Index most_nuisances = 4;

  RunningInformation(Index solved, Index considered);

  Index solved() const { return rows_.rows(); }
  Index unknowns() const { return rows_.cols(); }
  Eigen::MatrixXd& rows() { return rows_; }

  /// Starts a change of the information, with this many leading columns of nuisance parameters.
  Srif& begin(Index nuisances);
  /// Zeroed room for rows over those columns and the unknowns.
  Eigen::Ref<Eigen::MatrixXd> scratch(Index rows, Index nuisances);
  /// Adds rows whose residuals are zero.
  void add(const Eigen::Ref<const Eigen::MatrixXd>& partials);
  /// Takes the new rows, and forgets the nuisances.
  void end();
  /// After `end`: the correction that the equations added call for.
  void solve(Eigen::Ref<Eigen::VectorXd> correction) const;

  /// Of the unknowns from `first` on.
  void covariance(Index first, const Eigen::VectorXd& considered_sigmas,
                  Eigen::Ref<Eigen::MatrixXd> filter, Eigen::Ref<Eigen::MatrixXd> consider);

 private:
  Eigen::MatrixXd rows_;
  Eigen::MatrixXd scratch_;
  Srif filter_;
  Index nuisances_ = 0;
};

}  // namespace odcore
}  // namespace cometnav
