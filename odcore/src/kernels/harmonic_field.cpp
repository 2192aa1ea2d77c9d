// The basis is J_nm = sqrt((n - m)! / (n + m)!) P_nm e^(i m lon) / r^(n + 1), with r in reference
// radii, and a series is the sum of Re(K_nm J_nm). A derivative of such a series is another, one
// degree higher. So all derivatives are taken at set-up, and one pass over the basis sums them all.
#include "cometnav/odcore/harmonic_field.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <utility>

namespace cometnav {
namespace {

using SeriesWeights = std::vector<std::complex<double>>;

std::size_t term_index(int degree, int order) {
  return static_cast<std::size_t>(degree) * (degree + 1) / 2 + order;
}

double root_of_product(double first, double second) {
  return std::sqrt(first * second);
}

SeriesWeights potential_weights(const HarmonicCoefficients& coefficients, int degree) {
  SeriesWeights weights(term_index(degree + 1, 0));
  weights[0] = 1;
  for (const auto& [n, m, c, s] : coefficients.terms) {
    assert(0 <= m && m <= n);
    std::complex<double> weight(c, -s);
    // Factor by factor, since (n + m)! alone would overflow.
    for (int k = n - m + 1; k <= n + m; ++k) weight *= std::sqrt(k);
    weights[term_index(n, m)] = weight;
  }
  return weights;
}

// By x, y and z. The operators d/dx + i d/dy, d/dz and d/dx - i d/dy take J_nm to multiples of
// J_(n+1) of order m + 1, m and m - 1.
std::array<SeriesWeights, 3> differentiated(const SeriesWeights& weights, int degree) {
  constexpr std::complex<double> i(0, 1);
  std::array<SeriesWeights, 3> by;
  by.fill(SeriesWeights(term_index(degree + 2, 0)));
  for (int n = 0; n <= degree; ++n) {
    for (int m = 0; m <= n; ++m) {
      std::complex<double> weight = weights[term_index(n, m)];
      if (m == 0) weight.imag(0);
      const std::size_t same = term_index(n + 1, m);
      by[2][same] -= weight * root_of_product(n + 1 + m, n + 1 - m);

      // At order 0 the lowered term is the conjugate of the raised one, and doubles it.
      const auto raised = weight * root_of_product(n + m + 1, n + m + 2) * (m == 0 ? 1 : 0.5);
      by[0][same + 1] -= raised;
      by[1][same + 1] += i * raised;
      if (m == 0) continue;
      const auto lowered = weight * root_of_product(n - m + 1, n - m + 2) * 0.5;
      by[0][same - 1] += lowered;
      by[1][same - 1] += i * lowered;
    }
  }
  return by;
}

}  // namespace

int highest_degree(const HarmonicCoefficients& coefficients) {
  int degree = 0;
  for (const auto& term : coefficients.terms) degree = std::max(degree, term.degree);
  return degree;
}

HarmonicField::HarmonicField(double gm_m3_s2, const HarmonicCoefficients& coefficients)
    : gm_m3_s2_(gm_m3_s2),
      radius_m_(coefficients.terms.empty() ? 1 : coefficients.reference_radius_m),
      degree_(highest_degree(coefficients)),
      terms_(term_index(degree_ + 3, 0)) {
  assert(radius_m_ > 0);
  const SeriesWeights u = potential_weights(coefficients, degree_);
  const auto [x, y, z] = differentiated(u, degree_);
  const auto [xx, xy, xz] = differentiated(x, degree_ + 1);
  const auto [yx, yy, yz] = differentiated(y, degree_ + 1);
  const std::array series{&u, &x, &y, &z, &xx, &xy, &xz, &yy, &yz};

  for (int n = 0; n <= degree_ + 2; ++n) {
    for (int m = 0; m <= n; ++m) {
      const std::size_t index = term_index(n, m);
      Term& term = terms_[index];
      for (std::size_t k = 0; k < series.size(); ++k) {
        if (index < series[k]->size()) term.weights[k] = (*series[k])[index];
      }
      if (m < n) {
        const double norm = root_of_product(n + m, n - m);
        term.from_previous = (2 * n - 1) / norm;
        term.from_second_previous = root_of_product(n - 1 + m, n - 1 - m) / norm;
      } else if (m > 0) {
        term.from_previous = std::sqrt(1 - 0.5 / m);
      }
    }
  }
}

template <int Count>
std::array<double, Count> HarmonicField::sum_series(const Eigen::Vector3d& position_m,
                                                    int top_degree) const {
  const Eigen::Vector3d position = position_m / radius_m_;
  const double inverse_square = 1 / position.squaredNorm();
  const Eigen::Vector3d step = position * inverse_square;

  std::array<double, Count> sums{};
  std::complex<double> sectoral = std::sqrt(inverse_square);
  for (int m = 0; m <= top_degree; ++m) {
    if (m > 0) {
      sectoral *= terms_[term_index(m, m)].from_previous * std::complex(step.x(), step.y());
    }
    std::complex<double> previous = 0;
    std::complex<double> basis = sectoral;
    for (int n = m; n <= top_degree; ++n) {
      const Term& term = terms_[term_index(n, m)];
      if (n > m) {
        previous = std::exchange(basis, term.from_previous * step.z() * basis -
                                            term.from_second_previous * inverse_square * previous);
      }
      for (int k = 0; k < Count; ++k) {
        sums[k] += term.weights[k].real() * basis.real() - term.weights[k].imag() * basis.imag();
      }
    }
  }
  return sums;
}

Gravity HarmonicField::at(const Eigen::Vector3d& position_m) const {
  const auto [u, x, y, z] = sum_series<4>(position_m, degree_ + 1);
  const double scale = gm_m3_s2_ / radius_m_;
  return {scale * u, scale / radius_m_ * Eigen::Vector3d(x, y, z)};
}

Gravity HarmonicField::at(const Eigen::Vector3d& position_m, Eigen::Matrix3d& gradient_s2) const {
  const auto [u, x, y, z, xx, xy, xz, yy, yz] = sum_series<9>(position_m, degree_ + 2);
  const double scale = gm_m3_s2_ / radius_m_;
  gradient_s2 << xx, xy, xz, xy, yy, yz, xz, yz, -xx - yy;
  gradient_s2 *= scale / (radius_m_ * radius_m_);
  return {scale * u, scale / radius_m_ * Eigen::Vector3d(x, y, z)};
}

}  // namespace cometnav
