#include "filter/front.hpp"

#include <algorithm>
#include <utility>

#include "cometnav/odcore/srif.hpp"

#include "filter/parallel.hpp"
#include "filter/pivoted_qr.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

using Eigen::Index;
using FrontInputs = std::span<const PlacedRows* const>;

Index width_of(const Front& front) {
  return front.count + std::ssize(front.later);
}

Index total_rows(FrontInputs inputs) {
  Index rows = 0;
  for (const PlacedRows* input : inputs) rows += input->array.rows();
  return rows;
}

Index column_in(const Front& front, Index place) {
  if (place < front.first + front.count) return place - front.first;
  const auto found = std::lower_bound(front.later.begin(), front.later.end(), place);
  return front.count + (found - front.later.begin());
}

// The inputs one below the other, in the front's columns, above some rows of zeros.
Eigen::MatrixXd stacked(const Front& front, FrontInputs inputs, Index spare_rows) {
  Eigen::MatrixXd stack =
      Eigen::MatrixXd::Zero(total_rows(inputs) + spare_rows, width_of(front) + 1);
  Index row = 0;
  for (const PlacedRows* input : inputs) {
    auto rows = stack.middleRows(row, input->array.rows());
    for (Index k = 0; k < std::ssize(input->places); ++k) {
      rows.col(column_in(front, input->places[k])) = input->array.col(k);
    }
    rows.rightCols<1>() = input->array.rightCols<1>();
    row += rows.rows();
  }
  return stack;
}

Srif filter_of(const Front& front, FrontInputs inputs) {
  const Index width = width_of(front);
  const Householder householder = lapack_householder();
  Srif filter(width, householder);
  while (!inputs.empty()) {
    std::size_t taken = 1;
    Index rows = inputs[0]->array.rows();
    for (; taken < inputs.size(); ++taken) {
      rows += inputs[taken]->array.rows();
      if (rows > householder.block_rows) break;
    }
    const Eigen::MatrixXd block = stacked(front, inputs.first(taken), 0);
    filter.add(block.leftCols(width), block.col(width));
    inputs = inputs.subspan(taken);
  }
  return filter;
}

// Many light equations as one triangle. A long list is halved, for two threads.
Srif compressed(const Front& front, FrontInputs inputs) {
  const Index worth_halving = std::max<Index>(8 * width_of(front), 4000);
  if (inputs.size() < 2 || total_rows(inputs) < worth_halving) return filter_of(front, inputs);
  const std::size_t middle = inputs.size() / 2;
  std::vector<Srif> halves(2, Srif(0));
  for_each_index(2, [&](Index k) {
    halves[k] = compressed(front, k == 0 ? inputs.first(middle) : inputs.subspan(middle));
  });
  halves[0].merge(halves[1]);
  return std::move(halves[0]);
}

Eigen::MatrixXd all_equations(const Front& front, FrontInputs inputs,
                              const DiagonalRows& diagonal) {
  std::vector<const PlacedRows*> kept;
  std::vector<const PlacedRows*> light;
  for (const PlacedRows* input : inputs) (input->light ? light : kept).push_back(input);
  const Index width = width_of(front);
  const bool compress = total_rows(light) > 2 * width;
  const auto weights = diagonal.weights.segment(front.first, front.count);
  const Index priors = (weights.array() != 0).count();

  Eigen::MatrixXd stack =
      compress ? stacked(front, kept, priors + width) : stacked(front, inputs, priors);
  Index row = stack.rows() - priors;
  if (compress) stack.middleRows(row - width, width) = compressed(front, light).array();
  for (Index k = 0; k < front.count; ++k) {
    if (weights(k) == 0) continue;
    stack(row, k) = weights(k);
    stack(row++, width) = diagonal.residuals(front.first + k);
  }
  return stack;
}

}  // namespace

PlacedRows Front::eliminate(FrontInputs inputs, const DiagonalRows& diagonal) {
  Eigen::MatrixXd stack = all_equations(*this, inputs, diagonal);
  const std::vector<Index> pivots = triangularise(stack, diagonal.negligible.segment(first, count));
  array = Eigen::MatrixXd::Zero(count, stack.cols());
  array(pivots, Eigen::indexing::all) = stack.topRows(std::ssize(pivots));
  for (Index k = 0; k < count; ++k) {
    if (array(k, k) != 0) continue;
    array(k, k) = 1;
    held.push_back(first + k);
  }

  // Rows that are left with only considered columns bear on nothing that is solved for.
  auto rest = stack.bottomRightCorner(stack.rows() - std::ssize(pivots), stack.cols() - count);
  const Index rows = rest.rows() <= later_solved
                         ? rest.rows()
                         : std::ssize(triangularise(rest, Eigen::VectorXd::Zero(later_solved)));
  const auto is_light = [](const PlacedRows* input) { return input->light; };
  return {later, rest.topRows(rows), std::all_of(inputs.begin(), inputs.end(), is_light)};
}

}  // namespace odcore
}  // namespace cometnav
