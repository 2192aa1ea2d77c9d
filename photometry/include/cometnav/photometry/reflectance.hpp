// A surface at d au from the Sun has the radiance K0 R / d^2, where R depends on the incidence i,
// the emission e and the phase angle a (Castellini et al. 2015, eq. 1):
//
//   Lambert           R = P cos i                      P = exp(-a / beta0)
//   Lommel-Seeliger   R = P cos i / (cos i + cos e)    L = exp(-a / alpha0)
//   modified Lunar    R = (1 - L) Lambert + L Lommel-Seeliger
//   Hapke             R = m0 / (m0 + m) [(1 + B(a)) p(a) + H(m0) H(m) - 1] S(i, e, a)
//
// Hapke's law has the shadow-hiding surge B, one Henyey-Greenstein lobe p, the H function of Hapke
// (2002), and the effective cosines m0, m and shadowing S of a rough surface (Hapke 1984).
// The defaults were fitted to comet 67P between 10 and 120 degrees of phase.
// Part of cometnav::photometry_kernels.
#pragma once

#include <array>
#include <string_view>

namespace cometnav {

enum class ReflectanceLaw { modified_lunar, lambert, lommel_seeliger, hapke };

inline constexpr std::array reflectance_laws{
    ReflectanceLaw::modified_lunar, ReflectanceLaw::lambert, ReflectanceLaw::lommel_seeliger,
    ReflectanceLaw::hapke};

/// As in the enumeration.
std::string_view name_of(ReflectanceLaw law);

/// The defaults are round values for a dark nucleus.
struct HapkeParameters {
  double single_scattering_albedo = 0.04;
  double asymmetry = -0.4;  ///< Negative scatters back.
  double surge_amplitude = 2;
  double surge_width = 0.06;
  double roughness_rad = 0.35;  ///< The mean slope.
};

struct Reflectance {
  ReflectanceLaw law = ReflectanceLaw::modified_lunar;
  double k0 = 47.8312;  ///< W / m^2 / sr at 1 au, over the whole solar spectrum.
  double beta0_rad = 0.4966;
  double alpha0_rad = 1.0472;
  HapkeParameters hapke;
  /// How far pixels stray from the law, through albedo and relief that the mesh lacks: a standard
  /// deviation, as a share of the mean radiance of the lit terrain, at 90 degrees of phase.
  double scatter = 0;

  /// Less at a lower phase angle, where slopes make little contrast and albedo alone remains.
  double scatter_at(double phase_rad) const;
};

/// A law at one phase angle, ready to shade many surface elements.
class DiscFunction {
 public:
  DiscFunction(const Reflectance& reflectance, double phase_rad);

  /// R; zero where the surface faces away from the Sun or the observer.
  double operator()(double cos_incidence, double cos_emission) const;

 private:
  double hapke(double cos_incidence, double cos_emission) const;

  bool is_hapke_;
  double lambert_ = 0;
  double lommel_seeliger_ = 0;
  double cos_phase_ = 0;
  double single_scattering_ = 0;
  HapkeParameters hapke_;
};

}  // namespace cometnav
