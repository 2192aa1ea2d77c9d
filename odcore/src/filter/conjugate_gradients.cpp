#include "filter/conjugate_gradients.hpp"

namespace cometnav {
inline namespace odcore {

std::optional<Eigen::VectorXd> conjugate_gradients(
    const std::function<Eigen::VectorXd(const Eigen::VectorXd&)>& times_matrix,
    const Eigen::VectorXd& right_side, double tolerance, int most_steps) {
  Eigen::VectorXd solution = Eigen::VectorXd::Zero(right_side.size());
  Eigen::VectorXd residual = right_side;
  Eigen::VectorXd direction = right_side;
  double squares = residual.squaredNorm();
  const double allowed = tolerance * tolerance * squares;
  for (int step = 0; step < most_steps && squares > allowed / 4; ++step) {
    const Eigen::VectorXd product = times_matrix(direction);
    const double curvature = direction.dot(product);
    if (!(curvature > 0)) return std::nullopt;
    solution += squares / curvature * direction;
    residual -= squares / curvature * product;
    const double earlier = squares;
    squares = residual.squaredNorm();
    direction = residual + squares / earlier * direction;
  }
  // The running residual drifts from the true one, most of all if the matrix is nearly singular.
  if ((right_side - times_matrix(solution)).squaredNorm() <= allowed) return solution;
  return std::nullopt;
}

}  // namespace odcore
}  // namespace cometnav
