// The small forces near a comet, as accelerations. Vectors are inertial, from the comet's centre.
// Part of cometnav::odcore_kernels.
#pragma once

#include <Eigen/Core>

namespace cometnav {

inline constexpr double sun_gm_m3_s2 = 1.32712440018e20;

/// A craft that shows the same area from every side.
struct Cannonball {
  double mass_kg = 1;
  double area_m2 = 0;
  double drag_coefficient = 2;
  double radiation_coefficient = 1.2;  ///< 1 for a black body.
};

/// Gas that leaves the centre at one speed, with the density Q (1 + k cos s) / (4 pi r^2 speed) at
/// an angle s from the Sun.
struct Coma {
  double production_kg_s = 0;
  double speed_m_s = 700;
  double day_night_contrast = 0;  ///< k, from 0 to 1.
};

/// Godard et al. 2015, eq. 11.
Eigen::Vector3d drag_acceleration(const Cannonball& craft, const Coma& coma,
                                  const Eigen::Vector3d& position_m,
                                  const Eigen::Vector3d& velocity_m_s,
                                  const Eigen::Vector3d& sun_position_m);

/// In full sunlight.
Eigen::Vector3d solar_pressure_acceleration(const Cannonball& craft,
                                            const Eigen::Vector3d& position_m,
                                            const Eigen::Vector3d& sun_position_m);

/// A distant body's pull on the craft less its pull on the comet, free of cancellation.
Eigen::Vector3d tidal_acceleration(double gm_m3_s2, const Eigen::Vector3d& position_m,
                                   const Eigen::Vector3d& body_position_m);

}  // namespace cometnav
