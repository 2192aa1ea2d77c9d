#include "filter/pivoted_qr.hpp"

#include <algorithm>
#include <array>

#include "filter/lapack.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

using Eigen::Index;

constexpr Index qr_panel_columns = 16;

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
  lapack::apply_reflections(array.leftCols(done), scales.data(),
                            array.rightCols(array.cols() - width));
  array.leftCols(done).triangularView<Eigen::StrictlyLower>().setZero();
  return done;
}

}  // namespace

std::vector<Index> triangularise(Eigen::Ref<Eigen::MatrixXd> array,
                                 const Eigen::VectorXd& negligible) {
  std::vector<Index> pivots;
  Index column = 0;
  while (column < negligible.size() && std::ssize(pivots) < array.rows()) {
    auto rest = array.bottomRightCorner(array.rows() - std::ssize(pivots), array.cols() - column);
    const Index width = std::min(qr_panel_columns, negligible.size() - column);
    const Index reflected = reflect_panel(rest, negligible.segment(column, width));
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
