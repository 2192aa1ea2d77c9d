#include <cmath>

#include "cometnav/photometry/exposure.hpp"

namespace cometnav {
namespace {

constexpr double navcam_attenuation = 580;
constexpr double navcam_gain_ratio = 1.7;
constexpr double navcam_defocused_peak_share = 0.55;

}  // namespace

// A source of irradiance E gives, in all, the signal of one pixel filled with radiance E / omega.
double CameraResponse::zero_point() const {
  const double sun_dn_s = constant * solar_irradiance_w_m2 / (pixel_angle_rad * pixel_angle_rad);
  return zero_point_mag.value_or(solar_magnitude + 2.5 * std::log10(sun_dn_s));
}

double CameraResponse::signal_dn_s(double magnitude) const {
  return std::pow(10, 0.4 * (zero_point() - magnitude));
}

double CameraResponse::limiting_magnitude(double exposure_s, double sigmas) const {
  return zero_point() - 2.5 * std::log10(sigmas * noise_dn / (peak_share * exposure_s));
}

double CameraResponse::signal_to_noise(double magnitude, double exposure_s,
                                       std::optional<double> faintest_magnitude) const {
  const auto peak_dn = [&](double of) { return peak_share * signal_dn_s(of) * exposure_s; };
  const double clutter_dn = faintest_magnitude ? peak_dn(*faintest_magnitude) / 5 : 0;
  return peak_dn(magnitude) / std::sqrt(noise_dn * noise_dn + clutter_dn * clutter_dn +
                                        peak_dn(magnitude) / gain_e_per_dn);
}

void CameraResponse::calibrate_by(double zero_point_magnitude) {
  zero_point_mag.reset();
  constant *= std::pow(10, 0.4 * (zero_point_magnitude - zero_point()));
  zero_point_mag = zero_point_magnitude;
}

CameraResponse navcam_response(NavcamCover cover, NavcamGain gain) {
  CameraResponse response;
  if (cover != NavcamCover::attenuated) response.constant *= navcam_attenuation;
  if (cover == NavcamCover::defocused) response.peak_share = navcam_defocused_peak_share;
  if (gain == NavcamGain::low) {
    response.constant /= navcam_gain_ratio;
    response.gain_e_per_dn *= navcam_gain_ratio;
  }
  return response;
}

}  // namespace cometnav
