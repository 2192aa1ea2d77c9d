#include "exchange/lens_terms.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <Eigen/LU>
#include <fmt/format.h>

#include "cometnav/internal/significant.hpp"

namespace cometnav::exchange {
namespace {

/// Moves a point by (x, y) p_x^i p_y^j.
struct Monomial {
  int i = 0;
  int j = 0;
  double x = 0;
  double y = 0;
};

std::vector<Monomial> monomials_of(LensTerm term) {
  if (term == LensTerm::p1) return {{1, 1, 2, 0}, {2, 0, 0, 1}, {0, 2, 0, 3}};
  if (term == LensTerm::p2) return {{1, 1, 0, 2}, {2, 0, 3, 0}, {0, 2, 1, 0}};
  if (term == LensTerm::tilt_x) return {{2, 0, 1, 0}, {1, 1, 0, 1}};
  if (term == LensTerm::tilt_y) return {{1, 1, 1, 0}, {0, 2, 0, 1}};
  const int power = 1 + static_cast<int>(term) - static_cast<int>(LensTerm::k1);
  std::vector<Monomial> monomials;
  double binomial = 1;
  for (int k = 0; k <= power; ++k) {
    monomials.push_back({2 * k + 1, 2 * (power - k), binomial, 0});
    monomials.push_back({2 * k, 2 * (power - k) + 1, 0, binomial});
    binomial = binomial * (power - k) / (k + 1);
  }
  return monomials;
}

std::vector<Monomial> monomials_of(const Distortion& distortion) {
  std::vector<Monomial> monomials;
  for (int i = 0; i <= distortion.degree; ++i) {
    for (int j = 0; i + j <= distortion.degree; ++j)
      monomials.push_back({i, j, distortion.x[i][j], distortion.y[i][j]});
  }
  return monomials;
}

void add_monomial(Distortion& distortion, int i, int j, const Eigen::Vector2d& shift) {
  if (shift.isZero(0)) return;
  distortion.x[i][j] += shift.x();
  distortion.y[i][j] += shift.y();
  distortion.degree = std::max(distortion.degree, i + j);
}

}  // namespace

void add_lens_term(Distortion& distortion, LensTerm term, double coefficient) {
  for (const auto& [i, j, x, y] : monomials_of(term))
    add_monomial(distortion, i, j, {coefficient * x, coefficient * y});
}

double lens_coefficient(const Distortion& distortion, LensTerm term) {
  double product = 0;
  double square = 0;
  for (const auto& [i, j, x, y] : monomials_of(term)) {
    if (i + j <= distortion.degree) product += x * distortion.x[i][j] + y * distortion.y[i][j];
    square += x * x + y * y;
  }
  return product / square;
}

void add_product_term(Distortion& distortion, const Eigen::Vector2d& first,
                      const Eigen::Vector2d& second, const Eigen::Vector2d& along) {
  std::vector<Monomial> point = monomials_of(distortion);
  point.insert(point.end(), {{1, 0, 1, 0}, {0, 1, 0, 1}});
  for (const Monomial& a : point) {
    for (const Monomial& b : point) {
      const double size =
          first.dot(Eigen::Vector2d(a.x, a.y)) * second.dot(Eigen::Vector2d(b.x, b.y));
      add_monomial(distortion, a.i + b.i, a.j + b.j, size * along);
    }
  }
}

Camera without_affine_terms(Camera camera) {
  if (camera.distortion.degree <= 0) return camera;
  const Distortion whole = std::exchange(camera.distortion, {});
  Eigen::Matrix2d linear;
  linear << 1 + whole.x[1][0], whole.x[0][1], whole.y[1][0], 1 + whole.y[0][1];
  camera.principal_point_px +=
      camera.pixel_from_plane * Eigen::Vector2d(whole.x[0][0], whole.y[0][0]);
  camera.pixel_from_plane *= linear;
  const Eigen::Matrix2d inverse = linear.inverse();
  for (const auto& [i, j, x, y] : monomials_of(whole)) {
    if (i + j >= 2) add_monomial(camera.distortion, i, j, inverse * Eigen::Vector2d(x, y));
  }
  return camera;
}

double largest_difference_px(const Camera& camera, const Camera& other) {
  constexpr int steps = 16;
  const Eigen::Vector2d last(camera.width - 1, camera.height - 1);
  double largest_px = 0;
  for (int i = 0; i <= steps; ++i) {
    for (int j = 0; j <= steps; ++j) {
      const Eigen::Vector2d pixel(last.x() * i / steps, last.y() * j / steps);
      const auto there = other.project(camera.direction(pixel));
      // A direction that is lost altogether counts as the image's diagonal.
      largest_px = std::max(largest_px, there ? (*there - pixel).norm() : last.norm());
    }
  }
  return largest_px;
}

void warn_of_camera_error(EncodedModel& model, std::string_view cause) {
  constexpr double negligible_px = 1e-3;
  if (model.camera_error_px <= negligible_px) return;
  model.warnings.push_back(fmt::format("{}, so a camera as written is off by up to {} px", cause,
                                       internal::significant(model.camera_error_px, 2)));
}

}  // namespace cometnav::exchange
