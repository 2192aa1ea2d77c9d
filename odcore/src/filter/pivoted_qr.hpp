// Householder triangularisation for equations of very different weights, or too few of them.
#pragma once

#include <vector>

#include <Eigen/Core>

namespace cometnav {
inline namespace odcore {

/// Brings the first `negligible.size()` columns of `array` to echelon form, and returns for each
/// pivot row its column. Each reflection pivots on the row of the largest entry (Powell and Reid
/// 1969), so that the rounding errors of a heavy equation stay out of the light ones. A column of
/// which no more than its `negligible` norm remains gets no pivot (Heath 1982).
std::vector<Eigen::Index> triangularise(Eigen::Ref<Eigen::MatrixXd> array,
                                        const Eigen::VectorXd& negligible);

}  // namespace odcore
}  // namespace cometnav
