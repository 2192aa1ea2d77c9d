#include "filter/front_tree.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "cometnav/odcore/srif.hpp"

#include "filter/lapack.hpp"
#include "filter/parallel.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

using Eigen::Index;

// A pivot this far below its column's norm is rounding error.
constexpr double negligible_pivot_ratio = 1e-12;

std::vector<Index> places_of(const std::vector<Index>& columns, const EliminationOrder& order) {
  std::vector<Index> places;
  places.reserve(columns.size());
  for (const Index column : columns) places.push_back(order.place_of_column[column]);
  return places;
}

PlacedRows placed(const Equations& equations, const EliminationOrder& order) {
  PlacedRows rows{places_of(equations.columns, order)};
  const Index width = std::ssize(rows.places);
  rows.array.resize(equations.residuals.size(), width + 1);
  if (equations.partials.size() > 0) rows.array.leftCols(width) = equations.partials;
  rows.array.col(width) = equations.residuals;
  return rows;
}

// However many its sights, an image says no more than six equations on its pose.
PlacedRows placed(const ImageEquations& image, const EliminationOrder& order) {
  Eigen::MatrixXd sights(2 * image.sights.size(), 7);
  for (Index k = 0; k < std::ssize(image.sights); ++k) {
    sights.block<2, 6>(2 * k, 0) = image.sights[k].by_pose;
    sights.block<2, 1>(2 * k, 6) = image.sights[k].residual;
  }
  if (sights.rows() > 6) {
    Srif pose(6);
    pose.add(sights.leftCols(6), sights.col(6));
    sights = pose.array();
  }
  PlacedRows rows{.places = places_of(image.columns, order), .light = true};
  const Index width = std::ssize(rows.places);
  rows.array.resize(sights.rows(), width + 1);
  rows.array.leftCols(width) = sights.leftCols<6>().lazyProduct(image.pose_partials);
  rows.array.col(width) = sights.col(6);
  return rows;
}

std::vector<PlacedRows> placed(const LinearProblem& problem, const EliminationOrder& order) {
  const std::vector<const ImageEquations*> images = images_of(problem);
  std::vector<PlacedRows> all(images.size());
  for_each_index(std::ssize(images), [&](Index k) { all[k] = placed(*images[k], order); });
  for (const ArcEquations& arc : problem.arcs) {
    for (const Equations& set : arc.sets) all.push_back(placed(set, order));
  }
  for (const Equations& link : problem.links) all.push_back(placed(link, order));
  return all;
}

// A prior and a damping on one parameter make one equation.
DiagonalRows diagonal_rows(const LinearProblem& problem, const EliminationOrder& order,
                           const Eigen::VectorXd& norms, const Eigen::VectorXd& damping) {
  const Eigen::VectorXd zero = Eigen::VectorXd::Zero(problem.solved);
  DiagonalRows rows{zero, zero, zero};
  for (Index column = 0; column < problem.solved; ++column) {
    const Index place = order.place_of_column[column];
    const double prior = problem.prior_weights(column);
    const double weight = rows.weights(place) = std::hypot(prior, damping(column));
    if (weight == 0) rows.negligible(place) = negligible_pivot_ratio * norms(column);
    if (prior != 0) rows.residuals(place) = prior / weight * prior * problem.prior_offsets(column);
  }
  return rows;
}

}  // namespace

FrontTree::FrontTree(const LinearProblem& problem, const Eigen::VectorXd& norms,
                     const Eigen::VectorXd& damping)
    : order_(elimination_order(problem)), fronts_(order_.group_starts.size() - 1) {
  for (Index k = 0; k < std::ssize(fronts_); ++k) {
    fronts_[k].first = order_.group_starts[k];
    fronts_[k].count = order_.group_starts[k + 1] - fronts_[k].first;
    front_of_place_.resize(order_.group_starts[k + 1], k);
  }
  const DiagonalRows diagonal = diagonal_rows(problem, order_, norms, damping);
  std::vector<PlacedRows> equations = placed(problem, order_);
  std::vector<PlacedRows> outputs(fronts_.size());
  Inputs inputs = distribute(equations);
  for (const std::vector<Index>& level : connect(inputs, outputs)) {
    for_each_index(std::ssize(level), [&](Index k) {
      const Index front = level[k];
      outputs[front] = fronts_[front].eliminate(inputs[front], diagonal);
      for (PlacedRows* used : inputs[front]) *used = {};
    });
  }
}

// Equations enter at the front that eliminates the first of their parameters.
FrontTree::Inputs FrontTree::distribute(std::vector<PlacedRows>& equations) const {
  Inputs inputs(fronts_.size());
  for (PlacedRows& rows : equations) {
    if (rows.places.empty() || rows.array.rows() == 0) continue;
    const Index first = *std::min_element(rows.places.begin(), rows.places.end());
    if (first < solved()) inputs[front_of_place_[first]].push_back(&rows);
  }
  return inputs;
}

// Finds each front's later places and parent, and makes its output an input of that parent. Returns
// the fronts by height: those of one height do not wait for each other.
std::vector<std::vector<Index>> FrontTree::connect(Inputs& inputs,
                                                   std::vector<PlacedRows>& outputs) {
  std::vector<std::vector<Index>> levels;
  std::vector<std::size_t> heights(fronts_.size(), 0);
  std::vector<Index> last_seen_by(order_.place_of_column.size(), -1);
  for (Index k = 0; k < std::ssize(fronts_); ++k) {
    Front& front = fronts_[k];
    for (const PlacedRows* input : inputs[k]) {
      for (const Index place : input->places) {
        if (place < front.first + front.count || last_seen_by[place] == k) continue;
        last_seen_by[place] = k;
        front.later.push_back(place);
        if (place < solved()) ++front.later_solved;
      }
    }
    std::sort(front.later.begin(), front.later.end());
    levels.resize(std::max(levels.size(), heights[k] + 1));
    levels[heights[k]].push_back(k);
    if (front.later_solved == 0) continue;
    front.parent = front_of_place_[front.later[0]];
    heights[front.parent] = std::max(heights[front.parent], heights[k] + 1);
    outputs[k].places = front.later;
    inputs[front.parent].push_back(&outputs[k]);
  }
  return levels;
}

std::vector<Index> FrontTree::held() const {
  std::vector<Index> places;
  for (const Front& front : fronts_) {
    places.insert(places.end(), front.held.begin(), front.held.end());
  }
  return places;
}

Eigen::VectorXd FrontTree::residuals() const {
  Eigen::VectorXd all(solved());
  for (const Front& front : fronts_) {
    all.segment(front.first, front.count) = front.array.rightCols<1>();
  }
  return all;
}

Eigen::MatrixXd FrontTree::considered_partials() const {
  Eigen::MatrixXd all =
      Eigen::MatrixXd::Zero(solved(), std::ssize(order_.place_of_column) - solved());
  for (const Front& front : fronts_) {
    for (Index k = front.later_solved; k < std::ssize(front.later); ++k) {
      all.col(front.later[k] - solved()).segment(front.first, front.count) =
          front.array.col(front.count + k);
    }
  }
  return all;
}

Eigen::MatrixXd FrontTree::back_substitute(Eigen::MatrixXd whitened) const {
  using namespace lapack;
  for (Index k = std::ssize(fronts_) - 1; k >= 0; --k) {
    const Front& front = fronts_[k];
    const Eigen::MatrixXd known = whitened(front.later_solved_places(), Eigen::indexing::all);
    auto own = whitened.middleRows(front.first, front.count);
    if (own.isZero(0) && known.isZero(0)) continue;
    add_product(-1, front.coupling(), Take::plain, known, Take::plain, own);
    divide(Side::left, front.triangle(), Half::upper, Take::plain, own);
  }
  return whitened;
}

std::vector<Index> FrontTree::fronts_above(std::span<const Index> columns) const {
  std::set<Index> found;
  for (const Index column : columns) {
    if (column >= solved()) continue;
    Index front = front_of_place_[order_.place_of_column[column]];
    while (front >= 0 && found.insert(front).second) front = fronts_[front].parent;
  }
  return {found.begin(), found.end()};
}

WhitenedRows FrontTree::whiten(std::span<const Index> columns,
                               const Eigen::Ref<const Eigen::MatrixXd>& partials) const {
  using namespace lapack;
  const std::vector<Index> path = fronts_above(columns);
  WhitenedRows result;
  auto& places = result.places;
  for (const Index k : path) {
    for (Index j = 0; j < fronts_[k].count; ++j) places.push_back(fronts_[k].first + j);
  }
  const auto position = [&](Index place) {
    return std::lower_bound(places.begin(), places.end(), place) - places.begin();
  };
  Eigen::MatrixXd& rows = result.rows;
  rows.setZero(partials.rows(), std::ssize(places));
  for (Index j = 0; j < std::ssize(columns); ++j) {
    if (columns[j] >= solved()) continue;
    rows.col(position(order_.place_of_column[columns[j]])) += partials.col(j);
  }
  Eigen::MatrixXd passed_on;
  for (const Index k : path) {
    const Front& front = fronts_[k];
    auto own = rows.middleCols(position(front.first), front.count);
    divide(Side::right, front.triangle(), Half::upper, Take::plain, own);
    for (const Index place : front.held) own.col(place - front.first).setZero();
    passed_on.setZero(rows.rows(), front.later_solved);
    add_product(1, own, Take::plain, front.coupling(), Take::plain, passed_on);
    for (Index j = 0; j < front.later_solved; ++j) {
      rows.col(position(front.later[j])) -= passed_on.col(j);
    }
  }
  return result;
}

}  // namespace odcore
}  // namespace cometnav
