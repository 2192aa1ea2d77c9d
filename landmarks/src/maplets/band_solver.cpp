#include "maplets/band_solver.hpp"

#include <cmath>

namespace cometnav {
inline namespace landmarks {

void BandSolver::reset(Index unknowns, Index reach, Index border_unknowns) {
  reach_ = reach;
  band_.setZero(2 * reach + 1, reach + unknowns);
  border_.setZero(border_unknowns + 1, reach + unknowns);
}

bool BandSolver::eliminate(Eigen::MatrixXf& corner) {
  // The fill decays along a row, and would end in denormal numbers, which are slow.
  constexpr float negligible = 1e-12F;
  Eigen::VectorXf above(reach_);
  for (Index row = reach_; row < band_.cols(); ++row) {
    const Eigen::Map<const Eigen::MatrixXf, 0, Eigen::OuterStride<>> earlier(
        &band_(reach_, row - reach_), reach_, reach_, Eigen::OuterStride<>(band_.rows() - 1));
    above = earlier.row(0);
    auto entries = band_.col(row).head(reach_ + 1);
    entries.head(reach_).noalias() -= earlier * above;
    border_.col(row).noalias() -= border_.middleCols(row - reach_, reach_) * above;
    if (!(entries(0) > 0)) return false;
    const float scale = 1 / std::sqrt(entries(0));
    for (float& entry : entries) entry = std::abs(entry) > negligible ? scale * entry : 0;
    border_.col(row) *= scale;
  }
  corner.selfadjointView<Eigen::Lower>().rankUpdate(border_, -1);
  return true;
}

Eigen::VectorXf BandSolver::back_substitute(const Eigen::VectorXf& y) const {
  const Index unknowns = band_.cols() - reach_;
  Eigen::VectorXf factors(y.size() + 1);
  factors << -y, 1;
  Eigen::VectorXf x = Eigen::VectorXf::Zero(unknowns + reach_);
  x.head(unknowns).noalias() = border_.rightCols(unknowns).transpose() * factors;
  for (Index row = unknowns - 1; row >= 0; --row) {
    const auto entries = band_.col(reach_ + row);
    x(row) = (x(row) - entries.segment(1, reach_).dot(x.segment(row + 1, reach_))) / entries(0);
  }
  return x.head(unknowns);
}

}  // namespace landmarks
}  // namespace cometnav
