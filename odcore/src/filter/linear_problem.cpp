#include "cometnav/internal/linear_problem.hpp"

#include <algorithm>
#include <cmath>

#include "cometnav/internal/block_srif.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

using Eigen::Index;

void add_column_squares(const Equations& equations, Index solved, Eigen::VectorXd& squares) {
  for (Index k = 0; k < equations.partials.cols(); ++k) {
    const Index column = equations.columns[k];
    if (column < solved) squares(column) += equations.partials.col(k).squaredNorm();
  }
}

void add_column_squares(const ImageEquations& image, Index solved, Eigen::VectorXd& squares) {
  Eigen::Matrix<double, 6, 6> information = Eigen::Matrix<double, 6, 6>::Zero();
  for (const Sight& sight : image.sights) {
    information += sight.by_pose.transpose().lazyProduct(sight.by_pose);
    if (sight.landmark == Sight::fixed) continue;
    squares.segment<3>(solved + 3 * sight.landmark) += sight.by_landmark.colwise().squaredNorm();
  }
  for (Index k = 0; k < std::ssize(image.columns); ++k) {
    if (image.columns[k] >= solved) continue;
    const auto partials = image.pose_partials.col(k);
    squares(image.columns[k]) += std::abs(partials.dot(information.lazyProduct(partials)));
  }
}

// Zero times a number is zero unless the number is not finite.
template <typename Matrix>
bool finite(const Matrix& matrix) {
  return (0 * matrix).sum() == 0;
}

bool finite_equations(const Equations& equations) {
  return finite(equations.partials) && finite(equations.residuals);
}

bool finite_sight(const Sight& sight) {
  return finite(sight.by_pose) && finite(sight.residual) &&
         (sight.landmark == Sight::fixed || finite(sight.by_landmark));
}

bool finite_image(const ImageEquations& image) {
  return finite(image.pose_partials) && std::ranges::all_of(image.sights, finite_sight);
}

bool finite_arc(const ArcEquations& arc) {
  return std::ranges::all_of(arc.images, finite_image) &&
         std::ranges::all_of(arc.sets, finite_equations);
}

bool finite_prior(const LandmarkPrior& prior) {
  return finite(prior.weight) && finite(prior.offset);
}

}  // namespace

std::vector<const ImageEquations*> images_of(const LinearProblem& problem) {
  std::vector<const ImageEquations*> images;
  for (const ArcEquations& arc : problem.arcs) {
    for (const ImageEquations& image : arc.images) images.push_back(&image);
  }
  return images;
}

bool all_finite(const LinearProblem& problem) {
  return std::ranges::all_of(problem.arcs, finite_arc) &&
         std::ranges::all_of(problem.links, finite_equations) &&
         std::ranges::all_of(problem.landmarks, finite_prior) && finite(problem.prior_weights) &&
         finite(problem.prior_offsets) && finite(problem.landmark_constraints) &&
         finite(problem.landmark_constraint_residuals);
}

Eigen::VectorXd column_norms(const LinearProblem& problem) {
  const Index solved = problem.solved;
  const Index landmarks = std::ssize(problem.landmarks);
  Eigen::VectorXd squares(solved + 3 * landmarks);
  squares.head(solved) = problem.prior_weights.cwiseAbs2();
  for (Index k = 0; k < landmarks; ++k) {
    squares.segment<3>(solved + 3 * k) = problem.landmarks[k].weight.cwiseAbs2();
  }
  for (const ArcEquations& arc : problem.arcs) {
    for (const ImageEquations& image : arc.images) add_column_squares(image, solved, squares);
    for (const Equations& set : arc.sets) add_column_squares(set, solved, squares);
  }
  for (const Equations& link : problem.links) add_column_squares(link, solved, squares);
  if (problem.landmark_constraints.size() > 0) {
    squares.tail(3 * landmarks) += problem.landmark_constraints.colwise().squaredNorm();
  }
  return squares.cwiseSqrt();
}

}  // namespace odcore
}  // namespace cometnav
