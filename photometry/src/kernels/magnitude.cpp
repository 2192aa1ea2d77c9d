#include "cometnav/photometry/magnitude.hpp"

#include <algorithm>
#include <cmath>

#include "cometnav/astro/units.hpp"

namespace cometnav {

double hg_phase_function(double phase_rad, double slope_g) {
  const double tangent = std::tan(std::abs(phase_rad) / 2);
  const double steep = std::exp(-3.33 * std::pow(tangent, 0.63));
  const double shallow = std::exp(-1.87 * std::pow(tangent, 1.22));
  return std::max(0.0, (1 - slope_g) * steep + slope_g * shallow);  // a negative G can cross zero
}

double HgMagnitude::apparent(double sun_distance_m, double range_m, double phase_rad) const {
  const double distances_au2 = sun_distance_m / astronomical_unit_m * range_m / astronomical_unit_m;
  return absolute_h + 5 * std::log10(distances_au2) -
         2.5 * std::log10(hg_phase_function(phase_rad, slope_g));
}

}  // namespace cometnav
