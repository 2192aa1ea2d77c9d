#include "cometnav/photometry/reflectance.hpp"

#include <cmath>

namespace cometnav {

DiscFunction::DiscFunction(const Reflectance& reflectance, double phase_rad)
    : darkening_(std::exp(-phase_rad / reflectance.beta0_rad)),
      weight_(std::exp(-phase_rad / reflectance.alpha0_rad)) {}

double DiscFunction::operator()(double cos_incidence, double cos_emission) const {
  if (cos_incidence <= 0 || cos_emission < 0) return 0;
  return darkening_ * cos_incidence * (1 - weight_ + weight_ / (cos_incidence + cos_emission));
}

}  // namespace cometnav
