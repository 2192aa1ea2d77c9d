// The order in which the parameters are eliminated: a nested dissection in time. Each image and
// each set is a leaf; above the leaves are the arcs, and above those a balanced tree of joins. A
// parameter belongs to the lowest node above all the equations that mention it.
#pragma once

#include <vector>

#include "cometnav/internal/linear_problem.hpp"

namespace cometnav {
inline namespace odcore {

struct EliminationOrder {
  /// For each column its place in the order. Considered columns stay where they are, last.
  std::vector<Eigen::Index> place_of_column;
  std::vector<Eigen::Index> column_at_place;
  /// The first place of each group that is eliminated together, and at last the number solved for.
  std::vector<Eigen::Index> group_starts;
};

EliminationOrder elimination_order(const LinearProblem& problem);

}  // namespace odcore
}  // namespace cometnav
