#include "cometnav/photometry/photometry_model.hpp"

#include <algorithm>
#include <cmath>

namespace cometnav {
namespace {

// Beyond this the limb fills no pixel.
constexpr int greatest_emission_deg = 85;
// The paper's allowance for albedo, read as a scatter too: no mesh holds the brightest slopes.
constexpr double default_scatter = 0.3;

// The brightest point lies in the plane of the Sun and the observer.
double greatest_reflectance(const Reflectance& reflectance, double phase_rad) {
  const DiscFunction disc(reflectance, phase_rad);
  double greatest = 0;
  for (int emission_deg = 0; emission_deg <= greatest_emission_deg; ++emission_deg) {
    const double emission_rad = radians(emission_deg);
    greatest = std::max(greatest, disc(std::cos(phase_rad - emission_rad), std::cos(emission_rad)));
  }
  return greatest;
}

}  // namespace

double PhotometryModel::peak_radiance(double phase_rad) const {
  if (exposure || !reflectance)
    return exposure.value_or(ExposureParameters{}).peak_radiance(phase_rad);
  return reflectance->k0 * greatest_reflectance(*reflectance, phase_rad) *
         (1 + reflectance->scatter_at(phase_rad));
}

Reflectance PhotometryModel::law_to_render() const {
  if (reflectance) return *reflectance;
  const ExposureParameters peak = exposure.value_or(ExposureParameters{});
  return {.k0 = peak.k0 * peak.albedo_max,
          .beta0_rad = peak.beta0_rad,
          .alpha0_rad = peak.alpha0_rad,
          .scatter = default_scatter};
}

}  // namespace cometnav
