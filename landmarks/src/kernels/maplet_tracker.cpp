#include "kernels/maplet_tracker.hpp"

#include <algorithm>

#include <Eigen/LU>

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr int most_tracking_steps = 12;
constexpr double tracking_settled_px = 0.03;
constexpr double longest_capture_px = 3;
constexpr int block_cells = 8;

// The sums of a row go together, so that no addition waits for the last, and no product is stored.
template <int Row = 0>
void form_normal_equations(const CellComparison& cells, ViewState::Matrix& normal,
                           ViewState::Vector& pull) {
  Eigen::Array<float, 4, Row + 2> sums = Eigen::Array<float, 4, Row + 2>::Zero();
  for (Eigen::Index k = 0; k < cells.weight.size(); k += 4) {
    const auto four = [k](const Cells& values) { return Eigen::Array4f::Map(values.data() + k); };
    const Eigen::Array4f weighted = four(cells.weight) * four(cells.columns[Row]);
    for (int column = 0; column <= Row; ++column)
      sums.col(column) += weighted * four(cells.columns[column]);
    sums.col(Row + 1) += weighted * four(cells.columns.back());
  }
  for (int column = 0; column <= Row; ++column)
    normal(Row, column) = normal(column, Row) = sums.col(column).sum();
  pull(Row) = sums.col(Row + 1).sum();
  if constexpr (Row + 1 < ViewState::size) form_normal_equations<Row + 1>(cells, normal, pull);
}

}  // namespace

Eigen::Matrix2d MapletTracker::covariance(const ViewState::Matrix& inverse_normal) {
  weighted_ = comparison_.weight * comparison_.columns.back();
  const int n = relief_.cells();
  Eigen::Matrix2d scatter = inverse_normal.topLeftCorner<2, 2>();
  for (int j = 0; j < n; j += block_cells) {
    for (int i = 0; i < n; i += block_cells) {
      const auto block = [&](const Cells& cells) {
        return cells.block(i, j, std::min(block_cells, n - i), std::min(block_cells, n - j));
      };
      ViewState::Vector pull;
      for (int k = 0; k < ViewState::size; ++k) {
        pull(k) = (block(weighted_) * block(comparison_.columns[k])).sum();
      }
      const Eigen::Vector2d shift_px = inverse_normal.topRows<2>() * pull;
      scatter += shift_px * shift_px.transpose();
    }
  }
  return scatter;
}

MapletMatch MapletTracker::match(const MapletView& view, int search_px) {
  const Eigen::Vector2d start_px = search_.best_shift(relief_, view, search_px).cast<double>();
  ViewState state{.shift_px = start_px};
  MapletMatch match{{MatchStatus::unsettled}};
  for (int count = 0; count < most_tracking_steps; ++count) {
    if (!comparison_.compare(relief_, view, state)) return {{MatchStatus::masked}};
    ViewState::Matrix normal;
    ViewState::Vector pull;
    form_normal_equations(comparison_, normal, pull);
    state.add_priors(view, normal, pull);
    const ViewState::Matrix inverse_normal = normal.inverse();
    const ViewState::Vector step = inverse_normal * pull;
    if (!step.allFinite()) return {{MatchStatus::featureless}};
    state.move(step);
    if ((state.shift_px - start_px).norm() > longest_capture_px) break;
    if (count > 0 && step.head<2>().norm() < tracking_settled_px) {
      match = {{MatchStatus::found, state.shift_px, covariance(inverse_normal)}};
      break;
    }
  }
  match.correlation = comparison_.correlation();
  match.usable_share = comparison_.usable_share();
  return match;
}

}  // namespace landmarks
}  // namespace cometnav
