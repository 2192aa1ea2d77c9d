// M = I - V^T V + H^T H: the information on the whitened parameters once the landmarks are free.
// Its eigenvalues lie between 0 and 1. It is formed and factorised only when that is first needed.
#pragma once

#include <optional>
#include <vector>

#include <tbb/collaborative_call_once.h>

#include "filter/landmark_coupling.hpp"
#include "filter/panel_cholesky.hpp"

namespace cometnav {
inline namespace odcore {

class ReducedMatrix {
 public:
  using Index = Eigen::Index;

  /// `constraints` is H^T. Both must outlive this. Throws InputError if M would be too large.
  ReducedMatrix(const LandmarkCoupling& coupling, const Eigen::MatrixXd& constraints);

  /// M^-1 b with no factor. Empty unless this shows M to be regular, in less time than a factor.
  std::optional<Eigen::VectorXd> iterate(const Eigen::VectorXd& by_slot) const;

  /// M^-1 b.
  Eigen::MatrixXd divide(Eigen::MatrixXd by_slot) const;
  const PanelCholesky& factor() const;
  /// For each null vector of M, a slot on which the factor has one more equation, y = 0. That picks
  /// one of the solutions, and changes nothing that is determined.
  const std::vector<Index>& pinned() const;

 private:
  void factorise() const;

  const LandmarkCoupling& coupling_;
  const Eigen::MatrixXd& constraints_;
  mutable tbb::collaborative_once_flag factorised_;
  mutable PanelCholesky factor_;
  mutable std::vector<Index> pinned_;
};

}  // namespace odcore
}  // namespace cometnav
