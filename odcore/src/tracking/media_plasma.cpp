// The solar wind's delay, and the noise that it and the rest of the link put on Doppler.
#include <algorithm>
#include <cmath>

#include <Eigen/Geometry>

#include "cometnav/astro/units.hpp"

#include "tracking/media.hpp"
#include "tracking/media_air.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

constexpr double corona_unit_m = 6.957e8;  // the Sun's radius
// Electrons a cubic metre, as the factors of r^-2, r^-4 and r^-6 (Leblanc, Dulk and Bougeret 1998).
constexpr std::array corona_density{3.3e11, 4.1e12, 8.0e13};
constexpr double plasma_refraction_m3_s2 = 40.308;

// Two-way Allan deviation at X band and 60 s, after Iess et al. (2014).
double plasma_allan_deviation(double sun_earth_probe_rad) {
  const double sine = std::sin(std::clamp(sun_earth_probe_rad, radians(0.27), radians(170)));
  if (sun_earth_probe_rad > radians(90)) return (1.76e-14 + 6.25e-14) * std::pow(sine, 1.05);
  return 1.76e-14 * std::pow(sine, -1.98) + 6.25e-14 * std::pow(sine, 0.06);
}

}  // namespace

// With p the line's least distance from the Sun and s the place along it, J(n) is the integral of
// (p^2 + s^2)^-n, and 2 n p^2 J(n + 1) = [s / r^2n] + (2 n - 1) J(n).
double solar_plasma_m(const Eigen::Vector3d& from_m, const Eigen::Vector3d& to_m,
                      double frequency_hz) {
  const Eigen::Vector3d from = from_m / corona_unit_m;
  const Eigen::Vector3d to = to_m / corona_unit_m;
  const double length = (to - from).norm();
  if (length == 0) return 0;
  const double s1 = from.dot(to - from) / length;
  const double s2 = s1 + length;
  // A line through the Sun is taken to graze it.
  const double p = std::max(from.cross(to).norm() / length, s1 < 1 && s2 > -1 ? 1.0 : 1e-9);
  const double u1 = 1 / (p * p + s1 * s1);
  const double u2 = 1 / (p * p + s2 * s2);
  const double j1 = std::atan2(p * length, p * p + s1 * s2) / p;
  double j2 = (s2 * u2 - s1 * u1 + j1) / (2 * p * p);
  double j3 = (s2 * u2 * u2 - s1 * u1 * u1 + 3 * j2) / (4 * p * p);
  if (s1 * s2 > 0 && p * p * std::max(u1, u2) < 1e-4) {  // nearly radial, where those cancel
    j2 = std::abs(std::pow(u1, 1.5) - std::pow(u2, 1.5)) / 3;
    j3 = std::abs(std::pow(u1, 2.5) - std::pow(u2, 2.5)) / 5;
  }
  const double electrons_m2 =
      corona_unit_m * (corona_density[0] * j1 + corona_density[1] * j2 + corona_density[2] * j3);
  return plasma_refraction_m3_s2 * electrons_m2 / (frequency_hz * frequency_hz);
}

// The thesis gives the terms but no numbers; docs/reference/tracking_files.md has their sources.
// Turbulence falls as the sixth root of the count, and the equipment's noise as the square root.
double doppler_noise_m_s(double sun_earth_probe_rad, const Epoch& time, const Geodetic& station,
                         double count_s, double uplink_hz) {
  constexpr double wet_mean = 6.5e-14;
  constexpr double wet_swing = 2.5e-14;
  constexpr double ground = 1.6e-14;
  constexpr double spacecraft = 1.8e-14;
  constexpr double solstice_to_coldest_s = 38 * day_s;
  const double band = 7.168e9 / uplink_hz;
  const double plasma = plasma_allan_deviation(sun_earth_probe_rad) * band * band;
  const double wet =
      wet_mean - wet_swing * winter_share(time + solstice_to_coldest_s, station.latitude_rad);
  const double shortness = 60 / count_s;
  return speed_of_light_m_s / 2 *
         std::sqrt((plasma * plasma + wet * wet) * std::cbrt(shortness) +
                   (ground * ground + spacecraft * spacecraft) * shortness);
}

}  // namespace odcore
}  // namespace cometnav
