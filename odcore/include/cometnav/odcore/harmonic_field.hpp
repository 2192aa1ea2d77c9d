// Gravity from spherical harmonics (Godard et al. 2015, eq. 9, with its term of degree 0):
//
//   U = GM / r  sum (R / r)^n P_nm(sin lat) (C_nm cos(m lon) + S_nm sin(m lon)).
//
// The recurrences are normalised and Cartesian, so high degrees and the poles are ordinary. The
// series may diverge inside the least sphere about the origin that holds the body.
#pragma once

#include <array>
#include <complex>
#include <vector>

#include "cometnav/astro/body.hpp"
#include "cometnav/odcore/gravity_field.hpp"

namespace cometnav {

/// The highest degree among the terms; 0 if there are none.
int highest_degree(const HarmonicCoefficients& coefficients);

/// The body's harmonics up to `degree`. Throws InputError if its file has none, or stops short of
/// that degree. Ground code: it is in cometnav::odcore, the rest in cometnav::odcore_kernels.
HarmonicCoefficients harmonics_to_degree(const Body& body, int degree);

/// A coefficient's place in the list C00, C10, C11, S11, C20, C21, S21, C22, ...
constexpr Eigen::Index harmonic_index(int degree, int order, bool sine) {
  return degree * degree + (order == 0 ? 0 : 2 * order - (sine ? 0 : 1));
}

/// That list, through `degree`. Terms left out are zero, except C00, which is 1.
Eigen::VectorXd listed_harmonics(const HarmonicCoefficients& coefficients, int degree);

/// Not finite at the origin.
class HarmonicField final : public GravityField {
 public:
  /// With no terms, a point mass. Terms left out are zero, except C00, which is 1. Each must have
  /// 0 <= order <= degree, and with any the reference radius must be positive.
  explicit HarmonicField(double gm_m3_s2, const HarmonicCoefficients& coefficients = {});

  int degree() const { return degree_; }

  /// Takes a new list of all (degree + 1)^2 coefficients, without allocating.
  void set_coefficients(const Eigen::Ref<const Eigen::VectorXd>& listed);

  double gm_m3_s2() const override { return gm_m3_s2_; }
  Gravity at(const Eigen::Vector3d& position_m) const override;
  Gravity at(const Eigen::Vector3d& position_m, Eigen::Matrix3d& gradient_s2) const override;
  /// Also gives the partials of the acceleration by each listed coefficient, from the same pass.
  Gravity at(const Eigen::Vector3d& position_m, Eigen::Matrix3d& gradient_s2,
             Eigen::Ref<Eigen::Matrix3Xd> by_coefficient_m_s2) const;

 private:
  /// One solid harmonic: its recurrence, and its weight in U and in each derivative of U.
  struct Term {
    double from_previous = 0;
    double from_second_previous = 0;
    /// Its derivatives are these multiples of the next degree's, of orders m + 1, m and m - 1.
    double raised = 0;
    double same = 0;
    double lowered = 0;
    double root_of_norm = 1;  ///< Its square takes a coefficient to a weight.
    /// What it adds to the partials by the degree below, of orders m - 1, m and m + 1.
    std::array<double, 3> partial_shares{};
    std::array<std::complex<double>, 9> weights;
  };

  std::size_t term_index(int degree, int order) const;
  void differentiate(int series, int top_degree, const std::array<int, 3>& into);
  template <int Count, typename Visit>
  std::array<double, Count> sum_series(const Eigen::Vector3d& position_m, int top_degree,
                                       Visit visit) const;
  template <typename Visit>
  Gravity with_gradient(const Eigen::Vector3d& position_m, Eigen::Matrix3d& gradient_s2,
                        Visit visit) const;

  double gm_m3_s2_;
  double radius_m_;
  int degree_;
  std::vector<Term> terms_;
};

}  // namespace cometnav
