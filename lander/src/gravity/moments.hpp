// Exact integrals of the inner solid harmonics R_nm = r^n P_nm e^(i m lon) / (n + m)!.
//
// The R_nm of a point v are the Fourier coefficients of l(v)^n / n!, where l is linear:
// l(v) = z + (x + i y) e^(i t) / 2 - (x - i y) e^(-i t) / 2. Over a triangle a b c of area A that
// power integrates to 2 A h_n / (n + 2)!, h_n being the sum of all products of n factors from l(a),
// l(b) and l(c); and moving a distribution by d multiplies its series by exp(l(d)). So everything
// comes from one operation, the product with l.
#pragma once

#include <array>
#include <complex>
#include <vector>

#include <Eigen/Core>

#include "gravity/sums.hpp"

namespace cometnav {
inline namespace lander {
namespace polyhedron {

/// A number for each degree and order, at its series_index.
using Moments = std::vector<std::complex<double>>;

inline Moments zero_moments(int degree) {
  return Moments(series_index(degree + 1, 0));
}

/// The h_n of one triangle after another.
class CornerProducts {
 public:
  explicit CornerProducts(int degree) : degree_(degree), products_(zero_moments(degree)) {}

  /// Adds `weight` times those of the triangle last set.
  void add_to(Moments& sum, double weight) const;
  void set(const std::array<Eigen::Vector3d, 3>& corners);

 private:
  int degree_;
  Moments products_;
};

/// Divides degree n by (n + dimension)!. That turns a sum of h_n into moments: over triangles
/// weighted by twice their area, or over the tetrahedra between them and the origin, weighted by
/// six times their volume.
void finish_moments(Moments& sum, int degree, int dimension);

/// Adds the moments of the same distribution moved by `shift`.
void add_shifted(const Moments& moments, int degree, const Eigen::Vector3d& shift, Moments& sum);

}  // namespace polyhedron
}  // namespace lander
}  // namespace cometnav
