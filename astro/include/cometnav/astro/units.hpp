// Constants and conversions. Inside the library all is in SI units and radians.
#pragma once

#include <numbers>

namespace cometnav {

inline constexpr double astronomical_unit_m = 149'597'870'700.0;
inline constexpr double speed_of_light_m_s = 299'792'458.0;
inline constexpr double gravitational_constant = 6.6743e-11;  ///< In m^3 / (kg s^2); CODATA 2018.
inline constexpr double solar_irradiance_w_m2 = 1361;         ///< At 1 au.
inline constexpr double hour_s = 3600;
inline constexpr double day_s = 86'400.0;

constexpr double radians(double angle_deg) {
  return angle_deg * (std::numbers::pi / 180);
}

constexpr double degrees(double angle_rad) {
  return angle_rad * (180 / std::numbers::pi);
}

inline constexpr double arcsec_rad = radians(1.0 / 3600);

}  // namespace cometnav
