// The triangular factor R of a problem whose landmarks are held, as a tree of fronts (Godard et al.
// 2017, section 3.5). Vectors are indexed by place. y = R x are the "whitened" parameters: with the
// landmarks held, they are independent and of unit variance.
#pragma once

#include <span>
#include <vector>

#include "cometnav/internal/linear_problem.hpp"

#include "filter/elimination_order.hpp"
#include "filter/front.hpp"

namespace cometnav {
inline namespace odcore {

/// Linear functions of the whitened parameters, which are zero but at some places, in order.
struct WhitenedRows {
  std::vector<Eigen::Index> places;
  Eigen::MatrixXd rows;
};

class FrontTree {
 public:
  using Index = Eigen::Index;

  /// `norms` and `damping` start with an entry for each parameter solved for.
  FrontTree(const LinearProblem& problem, const Eigen::VectorXd& norms,
            const Eigen::VectorXd& damping);

  const EliminationOrder& order() const { return order_; }
  Index solved() const { return order_.group_starts.back(); }
  /// The places that nothing determines.
  std::vector<Index> held() const;

  /// z of R x + A c = z.
  Eigen::VectorXd residuals() const;
  /// A, a column for each considered parameter.
  Eigen::MatrixXd considered_partials() const;

  /// R^-1 y.
  Eigen::MatrixXd back_substitute(Eigen::MatrixXd whitened) const;
  /// `partials` R^-1, where the partials are by `columns`. Considered ones are passed over.
  WhitenedRows whiten(std::span<const Index> columns,
                      const Eigen::Ref<const Eigen::MatrixXd>& partials) const;

 private:
  using Inputs = std::vector<std::vector<PlacedRows*>>;

  Inputs distribute(std::vector<PlacedRows>& equations) const;
  std::vector<std::vector<Index>> connect(Inputs& inputs, std::vector<PlacedRows>& outputs);
  std::vector<Index> fronts_above(std::span<const Index> columns) const;

  EliminationOrder order_;
  std::vector<Front> fronts_;  // each before its parent
  std::vector<Index> front_of_place_;
};

}  // namespace odcore
}  // namespace cometnav
