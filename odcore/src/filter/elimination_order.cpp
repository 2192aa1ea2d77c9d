#include "filter/elimination_order.hpp"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <limits>
#include <numeric>
#include <utility>

namespace cometnav {
inline namespace odcore {
namespace {

using Eigen::Index;

// Columns that only links mention go first, along the chain, this many links at a time.
constexpr Index links_in_a_group = 16;

// The height in the tree, then the number along it.
using TreeNode = std::pair<int, Index>;

// The leaves that mention a column lie between these two.
struct LeafSpan {
  Index first = std::numeric_limits<Index>::max();
  Index last = -1;

  bool empty() const { return last < 0; }
  void include(const LeafSpan& other) {
    first = std::min(first, other.first);
    last = std::max(last, other.last);
  }
};

class Dissection {
 public:
  explicit Dissection(const LinearProblem& problem)
      : solved_(problem.solved), spans_(solved_), first_link_(solved_, -1) {
    for (Index arc = 0; arc < std::ssize(problem.arcs); ++arc) {
      for (const ImageEquations& image : problem.arcs[arc].images) add_leaf(arc, image.columns);
      for (const Equations& set : problem.arcs[arc].sets) add_leaf(arc, set.columns);
    }
    // Links are placed by the data alone. Were they placed by each other, a chain would climb.
    const std::vector<LeafSpan> by_data = spans_;
    for (Index k = 0; k < std::ssize(problem.links); ++k) {
      add_link(k, problem.links[k].columns, by_data);
    }
  }

  TreeNode node_of(Index column) const {
    if (!spans_[column].empty()) return node_above(spans_[column]);
    if (first_link_[column] >= 0) return {-1, first_link_[column] / links_in_a_group};
    return {-2, column};
  }

 private:
  void add_leaf(Index arc, const std::vector<Index>& columns) {
    const Index leaf = std::ssize(arc_of_leaf_);
    arc_of_leaf_.push_back(arc);
    for (const Index column : columns) {
      if (column < solved_) spans_[column].include({leaf, leaf});
    }
  }

  // A link joins the lowest of its columns, and lifts the others until they are above that one.
  void add_link(Index link, const std::vector<Index>& columns,
                const std::vector<LeafSpan>& by_data) {
    LeafSpan lowest;
    for (const Index column : columns) {
      if (column >= solved_ || by_data[column].empty()) continue;
      if (lowest.empty() || node_above(by_data[column]) < node_above(lowest)) {
        lowest = by_data[column];
      }
    }
    for (const Index column : columns) {
      if (column >= solved_) continue;
      if (!by_data[column].empty()) spans_[column].include(lowest);
      if (first_link_[column] < 0) first_link_[column] = link;
    }
  }

  TreeNode node_above(const LeafSpan& span) const {
    if (span.first == span.last) return {0, span.first};
    const Index first_arc = arc_of_leaf_[span.first];
    const auto differing = static_cast<std::size_t>(first_arc ^ arc_of_leaf_[span.last]);
    const auto joins = static_cast<int>(std::bit_width(differing));
    return {1 + joins, first_arc >> joins};
  }

  Index solved_;
  std::vector<Index> arc_of_leaf_;
  std::vector<LeafSpan> spans_;
  std::vector<Index> first_link_;
};

}  // namespace

EliminationOrder elimination_order(const LinearProblem& problem) {
  const Dissection dissection(problem);
  std::vector<std::pair<TreeNode, Index>> sorted;
  sorted.reserve(problem.solved);
  for (Index column = 0; column < problem.solved; ++column) {
    sorted.emplace_back(dissection.node_of(column), column);
  }
  std::sort(sorted.begin(), sorted.end());

  EliminationOrder order;
  order.place_of_column.resize(problem.solved + problem.considered_sigmas.size());
  std::iota(order.place_of_column.begin(), order.place_of_column.end(), Index{0});
  order.column_at_place = order.place_of_column;
  for (Index place = 0; place < problem.solved; ++place) {
    const auto& [node, column] = sorted[place];
    order.place_of_column[column] = place;
    order.column_at_place[place] = column;
    if (place == 0 || node != sorted[place - 1].first) order.group_starts.push_back(place);
  }
  order.group_starts.push_back(problem.solved);
  return order;
}

}  // namespace odcore
}  // namespace cometnav
