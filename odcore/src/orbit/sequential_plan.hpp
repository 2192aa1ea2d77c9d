// A run's parameters as a sequential filter's variables.
#pragma once

#include <map>
#include <vector>

#include "cometnav/odcore/sequential_filter.hpp"

#include "orbit/batch_problem.hpp"

namespace cometnav {
inline namespace odcore {

struct SequentialPlan {
  /// Throws InputError.
  explicit SequentialPlan(const BatchProblem& problem);

  FilterSetup setup;
  /// The filter's unknown for each parameter that is a state or a constant.
  std::map<ParameterId, Eigen::Index> unknowns;
  Eigen::Index first_variable = 0;
  std::multimap<Epoch, std::size_t> batch_starts;  ///< With the variable of each.
  /// What the filter is told before the first measurement.
  Eigen::MatrixXd link_partials;
  Eigen::VectorXd link_residuals;
};

}  // namespace odcore
}  // namespace cometnav
