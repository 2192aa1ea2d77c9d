#include "cometnav/photometry/reflectance.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace cometnav {
namespace {

using std::numbers::pi;

// Chandrasekhar's H for isotropic scatterers, to about 1 %.
double multiple_scattering(double cosine, double albedo) {
  if (cosine <= 0) return 1;
  const double gamma = std::sqrt(1 - albedo);
  const double r0 = (1 - gamma) / (1 + gamma);
  return 1 / (1 - albedo * cosine * (r0 + (0.5 - r0 * cosine) * std::log((1 + cosine) / cosine)));
}

// What Hapke's roughness makes of one ray's angle to the mean normal.
struct RoughRay {
  RoughRay(double cosine_of_angle, double tan_slope, double chi)
      : cosine(std::min(cosine_of_angle, 1.0)), sine(std::sqrt(1 - cosine * cosine)) {
    const double cotangents = cosine / std::max(sine * tan_slope, 1e-12);
    e1 = std::exp(-2 / pi * cotangents);
    e2 = std::exp(-cotangents * cotangents / pi);
    eta = chi * (cosine + sine * tan_slope * e2 / (2 - e1));
  }

  double cosine, sine, e1, e2, eta;
};

}  // namespace

std::string_view name_of(ReflectanceLaw law) {
  switch (law) {
    case ReflectanceLaw::lambert:
      return "lambert";
    case ReflectanceLaw::lommel_seeliger:
      return "lommel_seeliger";
    case ReflectanceLaw::hapke:
      return "hapke";
    case ReflectanceLaw::modified_lunar:
      break;
  }
  return "modified_lunar";
}

// A slope changes the brightness by its tangent of incidence, typically that of half the phase.
double Reflectance::scatter_at(double phase_rad) const {
  constexpr double albedo_share = 0.15;
  const double tangent = std::tan(std::min(phase_rad, 2 * pi / 3) / 2);
  return scatter * std::sqrt(albedo_share + (1 - albedo_share) * tangent * tangent);
}

DiscFunction::DiscFunction(const Reflectance& reflectance, double phase_rad)
    : is_hapke_(reflectance.law == ReflectanceLaw::hapke), hapke_(reflectance.hapke) {
  if (is_hapke_) {
    const double g = hapke_.asymmetry;
    cos_phase_ = std::cos(phase_rad);
    const double surge =
        hapke_.surge_amplitude / (1 + std::tan(phase_rad / 2) / hapke_.surge_width);
    single_scattering_ = (1 + surge) * (1 - g * g) / std::pow(1 + 2 * g * cos_phase_ + g * g, 1.5);
    return;
  }
  double weight = std::exp(-phase_rad / reflectance.alpha0_rad);
  if (reflectance.law == ReflectanceLaw::lambert) weight = 0;
  if (reflectance.law == ReflectanceLaw::lommel_seeliger) weight = 1;
  const double darkening = std::exp(-phase_rad / reflectance.beta0_rad);
  lambert_ = darkening * (1 - weight);
  lommel_seeliger_ = darkening * weight;
}

double DiscFunction::operator()(double cos_incidence, double cos_emission) const {
  if (cos_incidence <= 0 || cos_emission < 0) return 0;
  if (is_hapke_) return hapke(cos_incidence, std::max(cos_emission, 1e-9));
  return cos_incidence * (lambert_ + lommel_seeliger_ / (cos_incidence + cos_emission));
}

double DiscFunction::hapke(double cos_incidence, double cos_emission) const {
  const double tan_slope = std::tan(std::abs(hapke_.roughness_rad));
  const double chi = 1 / std::sqrt(1 + pi * tan_slope * tan_slope);
  const RoughRay high(std::max(cos_incidence, cos_emission), tan_slope, chi);
  const RoughRay low(std::min(cos_incidence, cos_emission), tan_slope, chi);

  const double cos_azimuth = std::clamp(
      (cos_phase_ - high.cosine * low.cosine) / std::max(high.sine * low.sine, 1e-12), -1.0, 1.0);
  const double azimuth = std::acos(cos_azimuth);
  const double half_sine2 = (1 - cos_azimuth) / 2;
  const double tilt = tan_slope / (2 - low.e1 - azimuth / pi * high.e1);
  const double high_cosine =
      chi * (high.cosine + high.sine * tilt * (cos_azimuth * low.e2 + half_sine2 * high.e2));
  const double low_cosine = chi * (low.cosine + low.sine * tilt * (low.e2 - half_sine2 * high.e2));

  const double overlap = std::exp(-2 * std::tan(azimuth / 2));
  const double shadowing =
      cos_incidence * chi /
      (high.eta * low.eta * (1 - overlap + overlap * chi * high.cosine / high.eta));
  const double albedo = hapke_.single_scattering_albedo;
  const double scattering =
      single_scattering_ - 1 +
      multiple_scattering(high_cosine, albedo) * multiple_scattering(low_cosine, albedo);
  return high_cosine * low_cosine / (high_cosine + low_cosine) * scattering * shadowing;
}

}  // namespace cometnav
