#include "features/epipolar.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include <Eigen/Geometry>

#include "cometnav/internal/random.hpp"
#include "cometnav/internal/robust_loss.hpp"
#include "cometnav/odcore/srif.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr int epipolar_draws = 400;
constexpr int epipolar_terms = 8;

// The points z with normal . z = offset.
struct Hyperplane {
  Eigen::Vector4d normal = Eigen::Vector4d::Zero();
  double offset = 0;
};

Hyperplane through_four(std::span<const PointPair> pairs, internal::Random& random) {
  const auto draw = [&]() -> const Eigen::Vector4d& {
    return pairs[static_cast<std::size_t>(random.uniform() * static_cast<double>(pairs.size()))]
        .pixels;
  };
  const Eigen::Vector4d& origin = draw();
  Eigen::Matrix<double, 3, 4> steps;
  for (int k = 0; k < 3; ++k) steps.row(k) = draw() - origin;
  Eigen::Vector4d normal;
  for (int k = 0; k < 4; ++k) {
    normal(k) = (k % 2 == 0 ? 1 : -1) *
                steps.col((k + 1) % 4).dot(steps.col((k + 2) % 4).cross(steps.col((k + 3) % 4)));
  }
  normal.normalize();
  return {normal, normal.dot(origin)};
}

Hyperplane best_hyperplane(std::span<const PointPair> pairs) {
  internal::Random random(1);
  Hyperplane best;
  double best_support = -1;
  for (int draw = 0; draw < epipolar_draws; ++draw) {
    const Hyperplane plane = through_four(pairs, random);
    if (plane.normal.isZero(0)) continue;
    double support = 0;
    for (const auto& [pixels, tolerance_px] : pairs) {
      const double miss = (plane.normal.dot(pixels) - plane.offset) / tolerance_px;
      support += internal::tukey_weight(miss * miss, 4);
    }
    if (support <= best_support) continue;
    best_support = support;
    best = plane;
  }
  return best;
}

// What may be added to the plane: a constant, three tilts, and the products of perspective.
Eigen::Matrix<double, 1, epipolar_terms> corrections_at(const Eigen::Vector4d& n,
                                                        const Eigen::Vector4d& z) {
  return {1,
          z.dot(Eigen::Vector4d(-n(1), n(0), -n(3), n(2))),
          z.dot(Eigen::Vector4d(-n(2), n(3), n(0), -n(1))),
          z.dot(Eigen::Vector4d(-n(3), -n(2), n(1), n(0))),
          z(0) * z(2),
          z(0) * z(3),
          z(1) * z(2),
          z(1) * z(3)};
}

}  // namespace

std::vector<std::size_t> epipolar_inliers(std::vector<PointPair> pairs) {
  Eigen::Vector4d mean = Eigen::Vector4d::Zero();
  for (const PointPair& pair : pairs) mean += pair.pixels / static_cast<double>(pairs.size());
  for (PointPair& pair : pairs) pair.pixels -= mean;
  const Hyperplane plane = best_hyperplane(pairs);
  if (plane.normal.isZero(0)) return {};

  Eigen::Matrix<double, epipolar_terms, 1> terms = Eigen::Matrix<double, epipolar_terms, 1>::Zero();
  const auto height = [&plane](const PointPair& pair) {
    return plane.normal.dot(pair.pixels) - plane.offset;
  };
  const auto miss = [&](const PointPair& pair) {
    return (height(pair) - corrections_at(plane.normal, pair.pixels).dot(terms)) /
           pair.tolerance_px;
  };
  Srif filter(epipolar_terms);
  Eigen::MatrixXd rows(pairs.size(), epipolar_terms + 1);
  for (const double reach : {6, 4, 3, 2, 2}) {
    filter.reset(epipolar_terms);
    // A focal length of some hundred pixels or more bounds the products.
    for (int k = 1; k < epipolar_terms; ++k) filter.add_prior(k, 0, k < 4 ? 0.3 : 1e-3);
    for (Eigen::Index k = 0; k < rows.rows(); ++k) {
      const PointPair& pair = pairs[k];
      rows.row(k) << corrections_at(plane.normal, pair.pixels), height(pair);
      rows.row(k) *= std::sqrt(internal::tukey_weight(std::pow(miss(pair), 2), reach * reach)) /
                     pair.tolerance_px;
    }
    filter.add(rows.leftCols<epipolar_terms>(), rows.col(epipolar_terms));
    if (!filter.solve(terms)) return {};
  }
  std::vector<std::size_t> inliers;
  for (std::size_t k = 0; k < pairs.size(); ++k) {
    if (std::abs(miss(pairs[k])) < 1) inliers.push_back(k);
  }
  return inliers;
}

}  // namespace landmarks
}  // namespace cometnav
