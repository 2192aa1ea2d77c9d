// One linearisation of an estimation problem, in the shape that BlockSrif takes. Every equation is
// whitened: its error is independent of the others', and of unit variance.
#pragma once

#include <vector>

#include <Eigen/Core>

namespace cometnav {
inline namespace odcore {

/// partials x[columns] = residuals. The columns are distinct, in any order.
struct Equations {
  std::vector<Eigen::Index> columns;
  Eigen::MatrixXd partials;
  Eigen::VectorXd residuals;
};

/// One landmark in one image: by_pose (change of the pose) + by_landmark (its own) = residual.
struct Sight {
  static constexpr Eigen::Index fixed = -1;
  Eigen::Index landmark = fixed;  ///< Among LinearProblem::landmarks.
  Eigen::Matrix<double, 2, 6> by_pose;
  Eigen::Matrix<double, 2, 3> by_landmark;
  Eigen::Vector2d residual;
};

/// An image feels every parameter but the landmarks through the six numbers of its camera's pose.
struct ImageEquations {
  std::vector<Eigen::Index> columns;
  Eigen::Matrix<double, 6, Eigen::Dynamic> pose_partials;
  std::vector<Sight> sights;
};

/// The equations that match an arc to the next are among its sets.
struct ArcEquations {
  std::vector<ImageEquations> images;
  std::vector<Equations> sets;  ///< Such as one tracking pass.
};

/// weight x = weight offset, for each component. A weight of zero says nothing.
struct LandmarkPrior {
  Eigen::Vector3d weight = Eigen::Vector3d::Zero();
  Eigen::Vector3d offset = Eigen::Vector3d::Zero();
};

/// The columns are the parameters solved for, then those considered. Landmarks are apart from both.
struct LinearProblem {
  Eigen::Index solved = 0;
  Eigen::VectorXd considered_sigmas;

  std::vector<ArcEquations> arcs;  ///< In the order of time.
  /// weight x = weight offset, for each parameter solved for.
  Eigen::VectorXd prior_weights;
  Eigen::VectorXd prior_offsets;
  /// Equations of no one arc: correlated a priori values, processes, constraints.
  std::vector<Equations> links;

  std::vector<LandmarkPrior> landmarks;
  /// A few equations on all the landmarks together, three columns to each.
  Eigen::MatrixXd landmark_constraints;
  Eigen::VectorXd landmark_constraint_residuals;
};

/// Through all the arcs.
std::vector<const ImageEquations*> images_of(const LinearProblem& problem);

bool all_finite(const LinearProblem& problem);

}  // namespace odcore
}  // namespace cometnav
