#include "filter/panel_cholesky.hpp"

#include <algorithm>
#include <cmath>

#include "filter/lapack.hpp"
#include "filter/parallel.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

using Eigen::Index;
using lapack::Half;
using lapack::Side;
using lapack::Take;

constexpr Index panel_columns = 240;

void factorise_tile(Eigen::Ref<Eigen::MatrixXd> tile, double least_pivot, Index first,
                    std::vector<Index>& raised) {
  for (Index j = 0; j < tile.cols(); ++j) {
    auto column = tile.col(j).tail(tile.rows() - j);
    for (Index k = 0; k < j; ++k) column -= tile(j, k) * tile.col(k).tail(column.size());
    if (column(0) < least_pivot) {
      column(0) = 1;
      raised.push_back(first + j);
    }
    column /= std::sqrt(column(0));
  }
}

}  // namespace

void PanelCholesky::reset(Index size) {
  size_ = size;
  panels_.resize((size + panel_columns - 1) / panel_columns);
  for_each_slice(size, panel_columns, [&](Index first, Index width) {
    Eigen::MatrixXd& panel = panels_[first / panel_columns];
    panel.setZero(size - first, width);
    panel.diagonal().setOnes();
  });
}

Eigen::Ref<Eigen::VectorXd> PanelCholesky::from_diagonal(Index j) {
  return panels_[j / panel_columns].col(j % panel_columns).tail(size_ - j);
}

void PanelCholesky::add_square(double factor, const Eigen::Ref<const Eigen::MatrixXd>& a) {
  if (a.size() == 0) return;
  const Index first_panel = (size_ - a.rows()) / panel_columns;
  for_each_index(std::ssize(panels_) - first_panel, [&](Index k) {
    Eigen::MatrixXd& panel = panels_[first_panel + k];
    const Index rows = std::min(panel.rows(), a.rows());
    const Index below = panel.rows() - panel.cols();
    const Index width = rows - below;
    auto part = panel.bottomRightCorner(rows, width);
    const auto beside = a.middleRows(a.rows() - rows, width);
    lapack::add_square(factor, beside, part.topRows(width));
    lapack::add_product(factor, a.bottomRows(below), Take::plain, beside, Take::transposed,
                        part.bottomRows(below));
  });
}

std::vector<Index> PanelCholesky::factorise(double least_pivot) {
  std::vector<Index> raised;
  for (Eigen::MatrixXd& panel : panels_) {
    auto tile = panel.topRows(panel.cols());
    auto below = panel.bottomRows(panel.rows() - panel.cols());
    factorise_tile(tile, least_pivot, size_ - panel.rows(), raised);
    for_each_slice(below.rows(), 2 * panel_columns, [&](Index first, Index rows) {
      lapack::divide(Side::right, tile, Half::lower, Take::transposed,
                     below.middleRows(first, rows));
    });
    add_square(-1, below);
  }
  return raised;
}

void PanelCholesky::forward_substitute(Eigen::Ref<Eigen::MatrixXd> matrix) const {
  for (const Eigen::MatrixXd& panel : panels_) {
    const Index below = panel.rows() - panel.cols();
    auto own = matrix.middleRows(size_ - panel.rows(), panel.cols());
    if (own.isZero(0)) continue;
    lapack::divide(Side::left, panel.topRows(panel.cols()), Half::lower, Take::plain, own);
    lapack::add_product(-1, panel.bottomRows(below), Take::plain, own, Take::plain,
                        matrix.bottomRows(below));
  }
}

void PanelCholesky::back_substitute(Eigen::Ref<Eigen::MatrixXd> matrix) const {
  for (Index k = (matrix.rows() + panel_columns - 1) / panel_columns - 1; k >= 0; --k) {
    const Index rows = matrix.rows() - k * panel_columns;
    const Index width = std::min(rows, panel_columns);
    const auto panel = panels_[k].topLeftCorner(rows, width);
    auto own = matrix.middleRows(k * panel_columns, width);
    lapack::add_product(-1, panel.bottomRows(rows - width), Take::transposed,
                        matrix.bottomRows(rows - width), Take::plain, own);
    lapack::divide(Side::left, panel.topRows(width), Half::lower, Take::transposed, own);
  }
}

}  // namespace odcore
}  // namespace cometnav
