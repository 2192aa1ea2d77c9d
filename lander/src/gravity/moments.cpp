#include "gravity/moments.hpp"

#include <algorithm>

namespace cometnav {
inline namespace lander {
namespace polyhedron {
namespace {

// Adds l(v) times the terms of degree n - 1 to those of degree n. The arithmetic is spelt out, as
// a product of std::complex values checks for infinities.
void add_product(const std::complex<double>* lower, int n, const Eigen::Vector3d& v,
                 std::complex<double>* row) {
  const double x = v.x() / 2;
  const double y = v.y() / 2;
  const double z = v.z();
  std::complex<double> here = lower[0];
  std::complex<double> above = n > 1 ? lower[1] : 0;
  std::complex<double> below = -std::conj(above);
  for (int m = 0; m <= n; ++m) {
    const std::complex<double> sum = below + above;
    row[m] += z * here + x * (below - above) + y * std::complex(-sum.imag(), sum.real());
    below = here;
    here = above;
    above = m + 2 < n ? lower[m + 2] : 0;
  }
}

}  // namespace

// The series of the h_n is 1 / ((1 - l(a)) (1 - l(b)) (1 - l(c))): divide by each factor in turn.
void CornerProducts::set(const std::array<Eigen::Vector3d, 3>& corners) {
  std::ranges::fill(products_, 0);
  products_[0] = 1;
  for (const Eigen::Vector3d& corner : corners) {
    for (int n = 1; n <= degree_; ++n) {
      add_product(&products_[series_index(n - 1, 0)], n, corner, &products_[series_index(n, 0)]);
    }
  }
}

void CornerProducts::add_to(Moments& sum, double weight) const {
  for (std::size_t k = 0; k < products_.size(); ++k) sum[k] += weight * products_[k];
}

void finish_moments(Moments& sum, int degree, int dimension) {
  double factorial = 1;
  for (int k = 2; k < dimension; ++k) factorial *= k;
  for (int n = 0; n <= degree; ++n) {
    factorial *= n + dimension;
    for (int m = 0; m <= n; ++m) sum[series_index(n, m)] /= factorial;
  }
}

// Horner's rule for the exponential: M + l (M + l / 2 (M + ...)).
void add_shifted(const Moments& moments, int degree, const Eigen::Vector3d& shift, Moments& sum) {
  Moments shifted = moments;
  for (int k = degree; k > 0; --k) {
    for (int n = degree - k + 1; n > 0; --n) {
      const std::size_t row = series_index(n, 0);
      std::copy_n(&moments[row], n + 1, &shifted[row]);
      add_product(&shifted[series_index(n - 1, 0)], n, shift / k, &shifted[row]);
    }
  }
  for (std::size_t k = 0; k < shifted.size(); ++k) sum[k] += shifted[k];
}

}  // namespace polyhedron
}  // namespace lander
}  // namespace cometnav
