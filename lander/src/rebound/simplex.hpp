#pragma once

#include <functional>

#include <Eigen/Core>

namespace cometnav {
inline namespace lander {

/// Nelder-Mead, from NLopt, until the cost is zero or the evaluations are spent. An unknown whose
/// step is zero is held. Leaves the best point in `unknowns` and returns its cost.
double descend_by_simplex(const std::function<double(const Eigen::VectorXd&)>& cost,
                          const Eigen::VectorXd& steps, int most_evaluations,
                          Eigen::VectorXd& unknowns);

}  // namespace lander
}  // namespace cometnav
