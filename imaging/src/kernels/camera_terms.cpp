#include "cometnav/internal/camera_terms.hpp"

#include <algorithm>

#include <Eigen/LU>

namespace cometnav::imaging {
namespace {

enum LowOrderTerm { scale_term, radial_term, aspect_term, skew_term, low_order_terms };

/// x^i y^j, added to one axis.
struct Monomial {
  int axis, i, j;
};

constexpr auto free_monomials = [] {
  std::array<Monomial, most_camera_terms - low_order_terms> terms{};
  std::size_t count = 0;
  for (int degree = 2; degree <= 5; ++degree) {
    for (int axis = 0; axis < 2; ++axis) {
      for (int i = 0; i <= degree; ++i) {
        const bool in_radial_term = degree == 3 && axis == 0 && i == 3;
        if (!in_radial_term) terms[count++] = {axis, i, degree - i};
      }
    }
  }
  return terms;
}();

void add_monomial(const Monomial& term, double amount, Distortion& distortion) {
  (term.axis == 0 ? distortion.x : distortion.y)[term.i][term.j] += amount;
  distortion.degree = std::max(distortion.degree, term.i + term.j);
}

}  // namespace

void camera_term_partials(const Camera& camera, const Eigen::Vector3d& direction,
                          const Eigen::Vector2d& pixel, Eigen::Ref<Eigen::Matrix2Xd> partials) {
  const Eigen::Matrix2d& matrix = camera.pixel_from_plane;
  const Eigen::Vector2d plane = direction.head<2>() / direction.z();
  const Eigen::Vector2d distorted = matrix.inverse() * (pixel - camera.principal_point_px);
  Eigen::Matrix<double, 2, low_order_terms> low;
  low << matrix * distorted, matrix * plane * plane.squaredNorm(), matrix.col(1) * distorted.y(),
      matrix.col(0) * distorted.y();
  std::array<Eigen::Array2d, 6> powers{Eigen::Array2d::Ones()};
  for (std::size_t k = 1; k < powers.size(); ++k) powers[k] = powers[k - 1] * plane.array();
  for (Eigen::Index k = 0; k < partials.cols(); ++k) {
    if (k < low_order_terms) {
      partials.col(k) = low.col(k);
    } else {
      const auto [axis, i, j] = free_monomials[k - low_order_terms];
      partials.col(k) = matrix.col(axis) * (powers[i].x() * powers[j].y());
    }
  }
}

void apply_camera_terms(const Eigen::Ref<const Eigen::VectorXd>& step, Camera& camera) {
  const auto amount = [&](int term) { return term < step.size() ? step[term] : 0.0; };
  Eigen::Matrix2d change;
  change << amount(scale_term), amount(skew_term), 0, amount(scale_term) + amount(aspect_term);
  camera.pixel_from_plane += camera.pixel_from_plane * change;
  if (step.size() > radial_term) {
    for (const Monomial& term : {Monomial{0, 3, 0}, {0, 1, 2}, {1, 2, 1}, {1, 0, 3}}) {
      add_monomial(term, step[radial_term], camera.distortion);
    }
  }
  for (Eigen::Index k = low_order_terms; k < step.size(); ++k) {
    add_monomial(free_monomials[k - low_order_terms], step[k], camera.distortion);
  }
}

}  // namespace cometnav::imaging
