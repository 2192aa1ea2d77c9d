#include "cometnav/odcore/forces.hpp"

#include <cmath>
#include <numbers>

#include "cometnav/astro/units.hpp"

namespace cometnav {

Eigen::Vector3d drag_acceleration(const Cannonball& craft, const Coma& coma,
                                  const Eigen::Vector3d& position_m,
                                  const Eigen::Vector3d& velocity_m_s,
                                  const Eigen::Vector3d& sun_position_m) {
  const Eigen::Vector3d outward = position_m.normalized();
  const double density_kg_m3 =
      coma.production_kg_s *
      (1 + coma.day_night_contrast * outward.dot(sun_position_m.normalized())) /
      (4 * std::numbers::pi * position_m.squaredNorm() * coma.speed_m_s);
  const Eigen::Vector3d wind_m_s = coma.speed_m_s * outward - velocity_m_s;
  return craft.drag_coefficient * craft.area_m2 / (2 * craft.mass_kg) * density_kg_m3 *
         wind_m_s.norm() * wind_m_s;
}

Eigen::Vector3d solar_pressure_acceleration(const Cannonball& craft,
                                            const Eigen::Vector3d& position_m,
                                            const Eigen::Vector3d& sun_position_m) {
  const Eigen::Vector3d from_sun_au = (position_m - sun_position_m) / astronomical_unit_m;
  const double pressure_pa =
      solar_irradiance_w_m2 / (speed_of_light_m_s * from_sun_au.squaredNorm());
  return craft.radiation_coefficient * craft.area_m2 / craft.mass_kg * pressure_pa *
         from_sun_au.normalized();
}

// Battin's form: -GM (r + f s) / |r - s|^3, with f = (1 + q)^1.5 - 1 and q = r.(r - 2 s) / s.s.
Eigen::Vector3d tidal_acceleration(double gm_m3_s2, const Eigen::Vector3d& position_m,
                                   const Eigen::Vector3d& body_position_m) {
  const double q = position_m.dot(position_m - 2 * body_position_m) / body_position_m.squaredNorm();
  const double f = std::expm1(1.5 * std::log1p(q));
  return -gm_m3_s2 / std::pow((position_m - body_position_m).norm(), 3) *
         (position_m + f * body_position_m);
}

}  // namespace cometnav
