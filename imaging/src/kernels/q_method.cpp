#include "kernels/q_method.hpp"

#include <Eigen/Geometry>
#include <Eigen/Jacobi>

namespace cometnav::imaging {
namespace {

/// Jacobi's rotations keep their precision when a narrow field brings two eigenvalues together.
Eigen::Vector4d leading_eigenvector(Eigen::Matrix4d symmetric) {
  Eigen::Matrix4d vectors = Eigen::Matrix4d::Identity();
  for (int sweep = 0; sweep < 8; ++sweep) {
    for (int q = 1; q < 4; ++q) {
      for (int p = 0; p < q; ++p) {
        Eigen::JacobiRotation<double> turn;
        turn.makeJacobi(symmetric, p, q);
        symmetric.applyOnTheLeft(p, q, turn.adjoint());
        symmetric.applyOnTheRight(p, q, turn);
        vectors.applyOnTheRight(p, q, turn);
      }
    }
  }
  Eigen::Index largest = 0;
  symmetric.diagonal().maxCoeff(&largest);
  return vectors.col(largest);
}

}  // namespace

Eigen::Matrix3d q_method(const Eigen::Matrix3d& profile) {
  const Eigen::Matrix3d skew = profile - profile.transpose();
  const Eigen::Vector3d axis(skew(2, 1), skew(0, 2), skew(1, 0));
  Eigen::Matrix4d davenport;
  davenport << profile + profile.transpose() - profile.trace() * Eigen::Matrix3d::Identity(), axis,
      axis.transpose(), profile.trace();
  return Eigen::Quaterniond(leading_eigenvector(davenport)).normalized().matrix();
}

}  // namespace cometnav::imaging
