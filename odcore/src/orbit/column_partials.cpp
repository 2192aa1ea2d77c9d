#include "orbit/column_partials.hpp"

namespace cometnav {
inline namespace odcore {

Eigen::Index ColumnPartials::place_of(Eigen::Index column) {
  const auto [entry, is_new] = places_.try_emplace(column, std::ssize(columns_));
  if (is_new) {
    if (entry->second == storage_.cols())
      storage_.conservativeResize(Eigen::NoChange, 2 * storage_.cols() + 16);
    storage_.col(entry->second).setZero();
    columns_.push_back(column);
  }
  return entry->second;
}

void ColumnPartials::add(ParameterId first, const Eigen::Ref<const Eigen::MatrixXd>& partials) {
  for (Eigen::Index k = 0; k < partials.cols(); ++k) {
    const Eigen::Index column = (*parameters_)[first + k].column;
    if (column == Parameter::no_column) continue;
    const Eigen::Index place = place_of(column);
    storage_.col(place) += partials.col(k);
  }
}

void ColumnPartials::add(ParameterId parameter, Eigen::Index row, double partial) {
  const Eigen::Index column = (*parameters_)[parameter].column;
  if (column == Parameter::no_column || partial == 0) return;
  const Eigen::Index place = place_of(column);
  storage_(row, place) += partial;
}

void ColumnPartials::add(const Eigen::Ref<const Eigen::MatrixXd>& chain,
                         const ColumnPartials& other, Eigen::Index first_row) {
  const Eigen::MatrixXd product = chain * other.matrix();
  for (Eigen::Index k = 0; k < product.cols(); ++k) {
    const Eigen::Index place = place_of(other.columns_[k]);
    storage_.col(place).segment(first_row, product.rows()) += product.col(k);
  }
}

void ColumnPartials::transform(const Eigen::Ref<const Eigen::MatrixXd>& chain) {
  storage_ = (chain * matrix()).eval();
}

}  // namespace odcore
}  // namespace cometnav
