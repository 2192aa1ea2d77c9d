// The basis is J_nm = sqrt((n - m)! / (n + m)!) P_nm e^(i m lon) / r^(n + 1), with r in reference
// radii, and a series is the sum of Re(K_nm J_nm). A derivative of such a series is another, one
// degree higher. So all derivatives are taken at set-up, and one pass over the basis sums them all.
#include "cometnav/odcore/harmonic_field.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <utility>

#include "cometnav/internal/wide_vectors.hpp"

namespace cometnav {
namespace {

double root_of_product(double first, double second) {
  return std::sqrt(first * second);
}

constexpr auto sums_only = [](int, int, const auto&, std::complex<double>) {};

}  // namespace

int highest_degree(const HarmonicCoefficients& coefficients) {
  int degree = 0;
  for (const auto& term : coefficients.terms) degree = std::max(degree, term.degree);
  return degree;
}

Eigen::VectorXd listed_harmonics(const HarmonicCoefficients& coefficients, int degree) {
  Eigen::VectorXd listed = Eigen::VectorXd::Unit(harmonic_index(degree + 1, 0, false), 0);
  for (const auto& [n, m, c, s] : coefficients.terms) {
    assert(0 <= m && m <= n && n <= degree);
    listed[harmonic_index(n, m, false)] = c;
    if (m > 0) listed[harmonic_index(n, m, true)] = s;
  }
  return listed;
}

// By order and then by degree, as the recurrence visits them, up to two degrees past the field's.
std::size_t HarmonicField::term_index(int degree, int order) const {
  return static_cast<std::size_t>(order) * (2 * degree_ + 5 - order) / 2 + degree;
}

HarmonicField::HarmonicField(double gm_m3_s2, const HarmonicCoefficients& coefficients)
    : gm_m3_s2_(gm_m3_s2),
      radius_m_(coefficients.terms.empty() ? 1 : coefficients.reference_radius_m),
      degree_(highest_degree(coefficients)),
      terms_(static_cast<std::size_t>(degree_ + 3) * (degree_ + 4) / 2) {
  assert(radius_m_ > 0);
  for (int n = 0; n <= degree_ + 2; ++n) {
    for (int m = 0; m <= n; ++m) {
      Term& term = terms_[term_index(n, m)];
      if (m < n) {
        const double norm = root_of_product(n + m, n - m);
        term.from_previous = (2 * n - 1) / norm;
        term.from_second_previous = root_of_product(n - 1 + m, n - 1 - m) / norm;
      } else if (m > 0) {
        term.from_previous = std::sqrt(1 - 0.5 / m);
      }
      // At order 0 the lowered term is the conjugate of the raised one, and doubles it.
      term.raised = root_of_product(n + m + 1, n + m + 2) * (m == 0 ? 1 : 0.5);
      term.same = root_of_product(n + 1 + m, n + 1 - m);
      if (m == 0) continue;
      term.lowered = root_of_product(n - m + 1, n - m + 2) * 0.5;
      // The norm itself, sqrt((n + m)! / (n - m)!), overflows past degree 150.
      term.root_of_norm =
          terms_[term_index(n, m - 1)].root_of_norm * std::sqrt(root_of_product(n + m, n - m + 1));
    }
  }
  for (int n = 0; n <= degree_; ++n) {
    for (int m = 0; m <= n; ++m) {
      const Term& term = terms_[term_index(n, m)];
      const double scale =
          gm_m3_s2_ / (radius_m_ * radius_m_) * term.root_of_norm * term.root_of_norm;
      terms_[term_index(n + 1, m + 1)].partial_shares[0] = -scale * term.raised;
      terms_[term_index(n + 1, m)].partial_shares[1] = -scale * term.same;
      if (m > 0) terms_[term_index(n + 1, m - 1)].partial_shares[2] = scale * term.lowered;
    }
  }
  set_coefficients(listed_harmonics(coefficients, degree_));
}

// By x, y and z, into other series; -1 leaves one out. The operators d/dx + i d/dy, d/dz and
// d/dx - i d/dy take J_nm to multiples of J_(n+1) of order m + 1, m and m - 1.
void HarmonicField::differentiate(int series, int top_degree, const std::array<int, 3>& into) {
  constexpr std::complex<double> i(0, 1);
  const auto add = [&](int axis, int n, int m, std::complex<double> weight) {
    if (into[axis] >= 0) terms_[term_index(n, m)].weights[into[axis]] += weight;
  };
  for (int n = 0; n <= top_degree; ++n) {
    for (int m = 0; m <= n; ++m) {
      const Term& term = terms_[term_index(n, m)];
      std::complex<double> weight = term.weights[series];
      if (m == 0) weight.imag(0);
      add(2, n + 1, m, -weight * term.same);
      add(0, n + 1, m + 1, -weight * term.raised);
      add(1, n + 1, m + 1, i * weight * term.raised);
      if (m == 0) continue;
      add(0, n + 1, m - 1, weight * term.lowered);
      add(1, n + 1, m - 1, i * weight * term.lowered);
    }
  }
}

void HarmonicField::set_coefficients(const Eigen::Ref<const Eigen::VectorXd>& listed) {
  assert(listed.size() == harmonic_index(degree_ + 1, 0, false));
  enum Series { u, x, y, z, xx, xy, xz, yy, yz };
  for (Term& term : terms_) term.weights = {};
  for (int n = 0; n <= degree_; ++n) {
    for (int m = 0; m <= n; ++m) {
      Term& term = terms_[term_index(n, m)];
      const std::complex<double> coefficient(listed[harmonic_index(n, m, false)],
                                             m == 0 ? 0 : -listed[harmonic_index(n, m, true)]);
      if (coefficient != 0.0) term.weights[u] = coefficient * term.root_of_norm * term.root_of_norm;
    }
  }
  differentiate(u, degree_, {x, y, z});
  differentiate(x, degree_ + 1, {xx, xy, xz});
  differentiate(y, degree_ + 1, {-1, yy, yz});
}

template <int Count, typename Visit>
std::array<double, Count> HarmonicField::sum_series(const Eigen::Vector3d& position_m,
                                                    int top_degree, Visit visit) const {
  const Eigen::Vector3d position = position_m / radius_m_;
  const double inverse_square = 1 / position.squaredNorm();
  const Eigen::Vector3d step = position * inverse_square;

  return internal::with_wide_vectors([=, this] {
    // The products of the real parts, and of the imaginary ones.
    Eigen::Array<double, 2, Count> products = Eigen::Array<double, 2, Count>::Zero();
    std::complex<double> sectoral = std::sqrt(inverse_square);
    for (int m = 0; m <= top_degree; ++m) {
      const Term* term = &terms_[term_index(m, m)];
      if (m > 0) sectoral *= term->from_previous * std::complex(step.x(), step.y());
      Eigen::Array2d previous = Eigen::Array2d::Zero();
      Eigen::Array2d basis(sectoral.real(), sectoral.imag());
      for (int n = m; n <= top_degree; ++n, ++term) {
        if (n > m) {
          previous =
              std::exchange(basis, term->from_previous * step.z() * basis -
                                       term->from_second_previous * inverse_square * previous);
        }
        visit(n, m, *term, {basis.x(), basis.y()});
        for (int k = 0; k < Count; ++k)
          products.col(k) +=
              Eigen::Array2d(term->weights[k].real(), term->weights[k].imag()) * basis;
      }
    }
    std::array<double, Count> sums{};
    for (int k = 0; k < Count; ++k) sums[k] = products(0, k) - products(1, k);
    return sums;
  });
}

Gravity HarmonicField::at(const Eigen::Vector3d& position_m) const {
  const auto [u, x, y, z] = sum_series<4>(position_m, degree_ + 1, sums_only);
  const double scale = gm_m3_s2_ / radius_m_;
  return {scale * u, scale / radius_m_ * Eigen::Vector3d(x, y, z)};
}

template <typename Visit>
Gravity HarmonicField::with_gradient(const Eigen::Vector3d& position_m,
                                     Eigen::Matrix3d& gradient_s2, Visit visit) const {
  const auto [u, x, y, z, xx, xy, xz, yy, yz] = sum_series<9>(position_m, degree_ + 2, visit);
  const double scale = gm_m3_s2_ / radius_m_;
  gradient_s2 << xx, xy, xz, xy, yy, yz, xz, yz, -xx - yy;
  gradient_s2 *= scale / (radius_m_ * radius_m_);
  return {scale * u, scale / radius_m_ * Eigen::Vector3d(x, y, z)};
}

Gravity HarmonicField::at(const Eigen::Vector3d& position_m, Eigen::Matrix3d& gradient_s2) const {
  return with_gradient(position_m, gradient_s2, sums_only);
}

// Each J_nm is in the derivatives of up to three terms of degree n - 1, as in `differentiate`.
Gravity HarmonicField::at(const Eigen::Vector3d& position_m, Eigen::Matrix3d& gradient_s2,
                          Eigen::Ref<Eigen::Matrix3Xd> by_coefficient_m_s2) const {
  by_coefficient_m_s2.setZero();
  return with_gradient(
      position_m, gradient_s2,
      [this, partials = by_coefficient_m_s2.data(), stride = by_coefficient_m_s2.outerStride()](
          int n, int m, const Term& term, std::complex<double> basis) {
        if (n == 0 || n > degree_ + 1) return;
        const auto add = [&](int order, int axis, std::complex<double> part) {
          double* of_cosine = partials + stride * harmonic_index(n - 1, order, false) + axis;
          of_cosine[0] += part.real();
          if (order > 0) of_cosine[stride] += part.imag();
        };
        const std::array<double, 3> shares = term.partial_shares;
        const std::complex<double> turned(-basis.imag(), basis.real());
        if (m > 0) {
          add(m - 1, 0, shares[0] * basis);
          add(m - 1, 1, -shares[0] * turned);
        }
        if (m < n) add(m, 2, shares[1] * basis);
        if (m + 1 < n) {
          add(m + 1, 0, shares[2] * basis);
          add(m + 1, 1, shares[2] * turned);
        }
      });
}

}  // namespace cometnav
