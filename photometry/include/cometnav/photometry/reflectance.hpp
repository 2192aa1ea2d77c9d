// The modified Lunar law (Castellini et al. 2015, eq. 1), for incidence i, emission e, phase a:
//
//   R = P [(1 - L) cos i + L cos i / (cos i + cos e)],   P = exp(-a / beta0),  L = exp(-a / alpha0)
//
// It was fitted to comet 67P between 10 and 120 degrees of phase.
// Part of cometnav::photometry_kernels.
#pragma once

namespace cometnav {

struct Reflectance {
  double alpha0_rad = 1.0472;
  double beta0_rad = 0.4966;
};

/// A law at one phase angle, ready to shade many surface elements.
class DiscFunction {
 public:
  DiscFunction(const Reflectance& reflectance, double phase_rad);

  /// R; zero where the surface faces away from the Sun or the observer.
  double operator()(double cos_incidence, double cos_emission) const;

 private:
  double darkening_;
  double weight_;
};

}  // namespace cometnav
