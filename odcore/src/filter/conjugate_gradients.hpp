// Solves M x = b for a symmetric, positive definite M that is known only by its products.
#pragma once

#include <functional>
#include <optional>

#include <Eigen/Core>

namespace cometnav {
inline namespace odcore {

/// Empty unless, within `most_steps`, |b - M x| falls to `tolerance` |b|.
std::optional<Eigen::VectorXd> conjugate_gradients(
    const std::function<Eigen::VectorXd(const Eigen::VectorXd&)>& times_matrix,
    const Eigen::VectorXd& right_side, double tolerance, int most_steps);

}  // namespace odcore
}  // namespace cometnav
