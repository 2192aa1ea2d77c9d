// Partials by only those parameters that matter so far, gathered as they are met.
#pragma once

#include <unordered_map>
#include <vector>

#include <Eigen/Core>

#include "orbit/parameters.hpp"

namespace cometnav {
inline namespace odcore {

class ColumnPartials {
 public:
  ColumnPartials(const Parameters& parameters, Eigen::Index rows)
      : parameters_(&parameters), storage_(rows, 0) {}

  /// Adds to the partials by `first` and the parameters after it. Fixed ones are passed over.
  void add(ParameterId first, const Eigen::Ref<const Eigen::MatrixXd>& partials);
  void add(ParameterId parameter, Eigen::Index row, double partial);
  /// Adds `chain` times another's partials, to the rows from `first_row`.
  void add(const Eigen::Ref<const Eigen::MatrixXd>& chain, const ColumnPartials& other,
           Eigen::Index first_row = 0);
  /// Replaces the partials with `chain` times them.
  void transform(const Eigen::Ref<const Eigen::MatrixXd>& chain);

  /// In the order met.
  const std::vector<Eigen::Index>& columns() const { return columns_; }
  auto matrix() const { return storage_.leftCols(std::ssize(columns_)); }

 private:
  Eigen::Index place_of(Eigen::Index column);

  const Parameters* parameters_;
  std::vector<Eigen::Index> columns_;
  std::unordered_map<Eigen::Index, Eigen::Index> places_;
  Eigen::MatrixXd storage_;
};

}  // namespace odcore
}  // namespace cometnav
