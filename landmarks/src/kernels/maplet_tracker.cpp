#include "kernels/maplet_tracker.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <Eigen/LU>

#include "cometnav/internal/wide_vectors.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr int most_tracking_steps = 12;
// The last step is taken too, and leaves about a fifth of itself.
constexpr double tracking_settled_px = 0.03;
constexpr double quickly_settled_px = 0.06;
constexpr double longest_capture_px = 3;
// A fit that correlates so little after so many steps is on other ground.
constexpr int hopeless_steps = 3;
constexpr double hopeless_correlation = 0.25;
constexpr int block_cells = 8;

// The sums of a row go together, so that no addition waits for the last, and no product is stored.
template <int Row = 0>
void form_normal_equations(const CellComparison& cells, ViewState::Matrix& normal,
                           ViewState::Vector& pull) {
  std::array<const float*, ViewState::size + 1> columns{};
  std::ranges::transform(cells.columns, columns.begin(),
                         [](const Cells& column) { return column.data(); });
  const auto sums = internal::with_wide_vectors(
      [columns, weights = cells.weight.data(), count = cells.weight.size()] {
        float a = 0;
        float b = 0;
        float c = 0;
        float d = 0;
        float e = 0;
        float residual = 0;
#pragma omp simd reduction(+ : a, b, c, d, e, residual)
        for (Eigen::Index k = 0; k < count; ++k) {
          const float weighted = weights[k] * columns[Row][k];
          a += weighted * columns[0][k];
          if constexpr (Row >= 1) b += weighted * columns[1][k];
          if constexpr (Row >= 2) c += weighted * columns[2][k];
          if constexpr (Row >= 3) d += weighted * columns[3][k];
          if constexpr (Row >= 4) e += weighted * columns[4][k];
          residual += weighted * columns[5][k];
        }
        return std::array{a, b, c, d, e, residual};
      });
  for (int column = 0; column <= Row; ++column)
    normal(Row, column) = normal(column, Row) = sums[column];
  pull(Row) = sums.back();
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

int MapletTracker::narrow_search(MapletView& view, std::span<const Image<float>> coarser_levels,
                                 int search_px) {
  const double stride_px = static_cast<double>(MapletSearch::stride(relief_)) *
                           view.sightline.px_per_cell.leftCols<2>().norm() / std::numbers::sqrt2;
  const auto octaves = static_cast<int>(
      std::max(0.0, std::min({std::log2(1.6 * stride_px), std::log2(search_px / 4.0),
                              static_cast<double>(coarser_levels.size())})));
  if (octaves < 1) return search_px;
  const int binning = 1 << octaves;
  MapletView coarse = view;
  coarse.pixels = coarser_levels[octaves - 1].view();
  coarse.sightline.centre_px = (view.sightline.centre_px.array() + 0.5) / binning - 0.5;
  coarse.sightline.px_per_cell /= static_cast<float>(binning);
  view.sightline.centre_px +=
      binning * search_.best_coarse_shift(relief_, coarse, (search_px + binning - 1) / binning)
                    .cast<double>();
  return binning;
}

MapletMatch MapletTracker::match(const MapletView& view, int search_px, bool is_quick) {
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
    if (count > 0 &&
        step.head<2>().norm() < (is_quick ? quickly_settled_px : tracking_settled_px)) {
      match = {{MatchStatus::found, state.shift_px, covariance(inverse_normal)}};
      break;
    }
    if (is_quick && count == hopeless_steps && comparison_.correlation() < hopeless_correlation)
      break;
  }
  match.correlation = comparison_.correlation();
  match.usable_share = comparison_.usable_share();
  return match;
}

}  // namespace landmarks
}  // namespace cometnav
