#include "kernels/running_information.hpp"

namespace cometnav {
inline namespace odcore {

RunningInformation::RunningInformation(Index solved, Index considered)
    : rows_(Eigen::MatrixXd::Zero(solved, solved + considered)),
      scratch_(solved + considered, solved + considered + most_nuisances),
      filter_(solved + considered + most_nuisances) {}

Srif& RunningInformation::begin(Index nuisances) {
  nuisances_ = nuisances;
  filter_.reset(nuisances + unknowns());
  return filter_;
}

Eigen::Ref<Eigen::MatrixXd> RunningInformation::scratch(Index rows, Index nuisances) {
  auto room = scratch_.topLeftCorner(rows, nuisances + unknowns());
  room.setZero();
  return room;
}

void RunningInformation::add(const Eigen::Ref<const Eigen::MatrixXd>& partials) {
  filter_.add(partials, Eigen::VectorXd::Zero(partials.rows()));
}

// The rows below those kept bear on the considered unknowns alone, and are not to be believed.
void RunningInformation::end() {
  rows_ = filter_.array().block(nuisances_, nuisances_, solved(), unknowns());
}

void RunningInformation::solve(Eigen::Ref<Eigen::VectorXd> correction) const {
  correction = filter_.array().col(filter_.parameters()).segment(nuisances_, solved());
  rows_.leftCols(solved()).triangularView<Eigen::Upper>().solveInPlace(correction);
}

// The errors are T (unit errors), with T = [U^-1, S sigma; 0, sigma] and S = -U^-1 A.
void RunningInformation::covariance(Index first, const Eigen::VectorXd& considered_sigmas,
                                    Eigen::Ref<Eigen::MatrixXd> filter,
                                    Eigen::Ref<Eigen::MatrixXd> consider) {
  const Index considered = unknowns() - solved();
  Eigen::Ref<Eigen::MatrixXd> root = scratch(unknowns(), 0);
  root.diagonal().head(solved()).setOnes();
  root.diagonal().tail(considered) = considered_sigmas;
  root.topRightCorner(solved(), considered) =
      -rows_.rightCols(considered) * considered_sigmas.asDiagonal();
  for (Index column = 0; column < unknowns(); ++column) {
    auto part = root.col(column).head(solved());
    rows_.leftCols(solved()).triangularView<Eigen::Upper>().solveInPlace(part);
  }
  const auto shown = root.bottomRows(unknowns() - first);
  filter = shown.leftCols(solved()).lazyProduct(shown.leftCols(solved()).transpose());
  consider = shown.lazyProduct(shown.transpose());
}

}  // namespace odcore
}  // namespace cometnav
