#include "filter/landmark_factors.hpp"

#include <cmath>
#include <numeric>
#include <span>

#include "filter/parallel.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

using Eigen::Index;
using LandmarkColumns = Eigen::Matrix<double, Eigen::Dynamic, 3>;

// Rays that meet at an angle below about this, in radians, are one ray.
constexpr double least_parallax = 1e-10;

// Gram-Schmidt, twice over and longest column first. Replaces `columns` E by Q = E T and returns T.
// Where no more than `negligible` of a column remains, Q gets zeros, and T a null vector of E.
Eigen::Matrix3d orthonormalise(LandmarkColumns& columns, double negligible) {
  Eigen::Matrix3d transform = Eigen::Matrix3d::Identity();
  const auto remove = [&](Index from, Index unit) {
    const double share = columns.col(unit).dot(columns.col(from));
    columns.col(from) -= share * columns.col(unit);
    transform.col(from) -= share * transform.col(unit);
  };
  for (Index j = 0; j < 3; ++j) {
    Index longest = 0;
    columns.rightCols(3 - j).colwise().squaredNorm().maxCoeff(&longest);
    columns.col(j).swap(columns.col(j + longest));
    transform.col(j).swap(transform.col(j + longest));
    for (Index k = 0; k < j; ++k) remove(j, k);
    const double norm = columns.col(j).norm();
    if (norm <= negligible) {
      columns.rightCols(3 - j).setZero();
      break;
    }
    columns.col(j) /= norm;
    transform.col(j) /= norm;
    for (Index k = j + 1; k < 3; ++k) remove(k, j);
  }
  return transform;
}

// Takes the null vectors out of `transform`, and makes the rest of it square to them.
Eigen::Matrix3d split_off_free_directions(const LandmarkColumns& basis,
                                          Eigen::Matrix3d& transform) {
  Eigen::Matrix3d free = Eigen::Matrix3d::Zero();
  for (Index j = 0; j < 3; ++j) {
    if (!basis.col(j).isZero(0)) continue;
    free.col(j) = transform.col(j).normalized();
    const Eigen::RowVector3d shares = free.col(j).transpose() * transform;
    transform -= free.col(j) * shares;
    transform.col(j).setZero();
  }
  return free;
}

void factorise_landmark(Index landmark, std::span<const Sight* const> seen,
                        const LandmarkPrior& prior, const Eigen::Vector3d& damping,
                        LandmarkFactors& factors) {
  const Index rows = 2 * std::ssize(seen);
  LandmarkColumns basis(rows + 6, 3);
  for (Index k = 0; k < std::ssize(seen); ++k) basis.middleRows<2>(2 * k) = seen[k]->by_landmark;
  basis.middleRows<3>(rows) = prior.weight.asDiagonal();
  basis.bottomRows<3>() = damping.asDiagonal();

  Eigen::Matrix3d& transform = factors.inverse_roots[landmark];
  transform = orthonormalise(basis, least_parallax * basis.topRows(rows).norm());
  factors.free_directions[landmark] = split_off_free_directions(basis, transform);

  Eigen::Vector3d residual =
      basis.middleRows<3>(rows).transpose() * prior.weight.cwiseProduct(prior.offset);
  for (Index k = 0; k < std::ssize(seen); ++k) {
    const Eigen::Matrix<double, 2, 3> part = basis.middleRows<2>(2 * k);
    residual += part.transpose() * seen[k]->residual;
    factors.sights[factors.starts[landmark] + k].coupling = seen[k]->by_pose.transpose() * part;
  }
  factors.residuals.segment<3>(3 * landmark) = residual;
}

}  // namespace

LandmarkFactors::LandmarkFactors(const LinearProblem& problem, const Eigen::VectorXd& damping)
    : starts(problem.landmarks.size() + 1, 0),
      inverse_roots(problem.landmarks.size()),
      free_directions(problem.landmarks.size()),
      residuals(3 * problem.landmarks.size()) {
  const std::vector<const ImageEquations*> images = images_of(problem);
  for (const ImageEquations* image : images) {
    for (const Sight& sight : image->sights) {
      if (sight.landmark != Sight::fixed) ++starts[sight.landmark + 1];
    }
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());

  sights.resize(starts.back());
  std::vector<const Sight*> sources(sights.size());
  std::vector<Index> next = starts;
  for (Index image = 0; image < std::ssize(images); ++image) {
    for (const Sight& sight : images[image]->sights) {
      if (sight.landmark == Sight::fixed) continue;
      const Index k = next[sight.landmark]++;
      sources[k] = &sight;
      sights[k].image = image;
      sights[k].landmark = sight.landmark;
    }
  }
  for_each_index(count(), [&](Index k) {
    factorise_landmark(k, std::span(sources).subspan(starts[k], starts[k + 1] - starts[k]),
                       problem.landmarks[k], damping.segment<3>(3 * k), *this);
  });
}

Eigen::MatrixXd LandmarkFactors::coordinates(Eigen::MatrixXd whitened) const {
  for (Index j = 0; j < whitened.cols(); ++j) {
    for (Index k = 0; k < count(); ++k) {
      whitened.block<3, 1>(3 * k, j) = inverse_roots[k] * whitened.block<3, 1>(3 * k, j);
    }
  }
  return whitened;
}

}  // namespace odcore
}  // namespace cometnav
