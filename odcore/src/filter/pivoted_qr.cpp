#include "filter/pivoted_qr.hpp"

#include <algorithm>
#include <array>

#include "filter/lapack.hpp"
#include "filter/parallel.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

using Eigen::Index;

constexpr Index qr_panel_columns = 32;
constexpr Index reflected_columns_at_once = 384;

// Reflects leading columns until the panel ends or one is negligible, and returns how many.
Index reflect_panel(Eigen::Ref<Eigen::MatrixXd> array,
                    const Eigen::Ref<const Eigen::VectorXd>& negligible) {
  const Index width = negligible.size();
  std::array<double, qr_panel_columns> scales{};
  Index done = 0;
  for (; done < std::min(width, array.rows()); ++done) {
    auto column = array.col(done).tail(array.rows() - done);
    if (column.norm() <= negligible(done)) break;
    Index largest = 0;
    column.cwiseAbs().maxCoeff(&largest);
    if (largest != 0) array.row(done).swap(array.row(done + largest));
    scales[done] = lapack::reflect_column(
        column, array.block(done, done + 1, column.size(), width - done - 1));
  }
  for_each_slice(array.cols() - width, reflected_columns_at_once, [&](Index first, Index count) {
    lapack::apply_reflections(array.leftCols(done), scales.data(),
                              array.middleCols(width + first, count));
  });
  array.leftCols(done).triangularView<Eigen::StrictlyLower>().setZero();
  return done;
}

// The a priori values stand last, in the order of their columns, so most are still zero here.
Index rows_in_use(const Eigen::Ref<const Eigen::MatrixXd>& panel) {
  Index rows = 1;
  for (const auto column : panel.colwise()) {
    Index end = panel.rows();
    while (end > rows && column(end - 1) == 0) --end;
    rows = end;
  }
  return rows;
}

}  // namespace

std::vector<Index> triangularise(Eigen::Ref<Eigen::MatrixXd> array,
                                 const Eigen::VectorXd& negligible) {
  std::vector<Index> pivots;
  Index column = 0;
  while (column < negligible.size() && std::ssize(pivots) < array.rows()) {
    auto rest = array.bottomRightCorner(array.rows() - std::ssize(pivots), array.cols() - column);
    const Index width = std::min(qr_panel_columns, negligible.size() - column);
    const Index reflected = reflect_panel(rest.topRows(rows_in_use(rest.leftCols(width))),
                                          negligible.segment(column, width));
    for (Index k = 0; k < reflected; ++k) pivots.push_back(column++);
    if (reflected == 0) {
      rest.col(0).setZero();
      ++column;
    }
  }
  return pivots;
}

}  // namespace odcore
}  // namespace cometnav
