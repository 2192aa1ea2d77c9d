// The H-G system (Bowell et al. 1989): at r from the Sun and d from the observer, both in au,
//
//   m = H + 5 log10(r d) - 2.5 log10((1 - G) F1 + G F2),   F = exp(-A tan(phase / 2)^B)
//
// It is meant for phase angles up to 120 degrees. Part of cometnav::photometry_kernels.
#pragma once

namespace cometnav {

inline constexpr double solar_magnitude = -26.74;  ///< In V, at 1 au.

/// The brightness at a phase angle over that at zero phase.
double hg_phase_function(double phase_rad, double slope_g);

struct HgMagnitude {
  double absolute_h = 0;
  double slope_g = 0.15;

  double apparent(double sun_distance_m, double range_m, double phase_rad) const;
};

}  // namespace cometnav
