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

/// Not finite at the origin. The field is linear in the coefficients: its partial by one of them is
/// the field of that term alone at 1, with C00 = 0.
class HarmonicField final : public GravityField {
 public:
  /// With no terms, a point mass. Terms left out are zero, except C00, which is 1. Each must have
  /// 0 <= order <= degree, and with any the reference radius must be positive.
  explicit HarmonicField(double gm_m3_s2, const HarmonicCoefficients& coefficients = {});

  int degree() const { return degree_; }

  double gm_m3_s2() const override { return gm_m3_s2_; }
  Gravity at(const Eigen::Vector3d& position_m) const override;
  Gravity at(const Eigen::Vector3d& position_m, Eigen::Matrix3d& gradient_s2) const override;

 private:
  /// One solid harmonic: its recurrence, and its weight in U and in each derivative of U.
  struct Term {
    double from_previous = 0;
    double from_second_previous = 0;
    std::array<std::complex<double>, 9> weights;
  };

  template <int Count>
  std::array<double, Count> sum_series(const Eigen::Vector3d& position_m, int top_degree) const;

  double gm_m3_s2_;
  double radius_m_;
  int degree_;
  std::vector<Term> terms_;
};

}  // namespace cometnav
