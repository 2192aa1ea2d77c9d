// The small forces near a comet, as accelerations with partials; docs/reference/dynamics.md has the
// equations. Vectors are in J2000, from the comet's centre. Part of cometnav::odcore_kernels.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include <Eigen/Core>

#include "cometnav/astro/body.hpp"
#include "cometnav/astro/epoch.hpp"

namespace cometnav {

inline constexpr double sun_gm_m3_s2 = 1.32712440018e20;

/// A flat surface. What it does not reflect, it absorbs.
struct Plate {
  double area_m2 = 0;
  /// A unit vector in the craft's axes: a plate's outward normal, or the axis of an array.
  Eigen::Vector3d direction = Eigen::Vector3d::UnitX();
  double specular = 0;
  double diffuse = 0;
};

/// A ball, plates and arrays, none of which shades another.
struct Spacecraft {
  double mass_kg = 1;
  double area_m2 = 0;  ///< Of the ball: the same from every side.
  double drag_coefficient = 2;
  double radiation_coefficient = 1.2;  ///< Of the ball; 1 if it is black.
  std::vector<Plate> plates;           ///< Each has one side.
  std::vector<Plate> arrays;           ///< Each turns about its axis to face the Sun.
  /// Without it, +Z points at the comet, Y is square to the Sun, and the Sun is on the side of +X.
  std::optional<BodyRotation> attitude;
  std::vector<Epoch> attitude_knots;  ///< Where the attitude's rate jumps.
  std::string name;
};

/// A share of a coma's density: the amplitude times
///   P_l(cos s)  P_nm(sin lat) cos(m (lon - longitude))  cos(2 pi (t - peak) / period),
/// at an angle s from the Sun and a latitude and longitude on the body.
struct ComaTerm {
  double amplitude = 0;
  int sun_degree = 0;
  int degree = 0;
  int order = 0;
  double longitude_rad = 0;
  double period_s = 0;  ///< Steady if zero.
  Epoch peak;
};

/// Gas that leaves the centre at one speed. Its density is Q (1 + k cos s + terms) / (4 pi r^2
/// speed), or none where that is negative.
struct ComaSpecies {
  double production_kg_s = 0;
  double speed_m_s = 700;
  double day_night_contrast = 0;  ///< k, from 0 to 1.
  std::vector<ComaTerm> terms;
};

/// All that the forces on a craft depend on.
struct Situation {
  Epoch time;
  Eigen::Vector3d position_m = Eigen::Vector3d::Zero();
  Eigen::Vector3d velocity_m_s = Eigen::Vector3d::Zero();
  Eigen::Vector3d sun_m = Eigen::Vector3d::Zero();
  Eigen::Matrix3d body_from_j2000 = Eigen::Matrix3d::Identity();
};

/// Of an acceleration. A function that is given these adds its own to them.
struct ForcePartials {
  Eigen::Matrix3d by_position = Eigen::Matrix3d::Zero();
  Eigen::Matrix3d by_velocity = Eigen::Matrix3d::Zero();
  Eigen::Matrix3d by_sun = Eigen::Matrix3d::Zero();
  Eigen::Matrix3d by_attitude = Eigen::Matrix3d::Zero();  ///< By the comet's turn about its axes.

  void add(const ForcePartials& other, double scale);
};

/// Godard et al. 2015, eq. 11, for one species.
Eigen::Vector3d drag_acceleration(const Spacecraft& craft, const ComaSpecies& gas,
                                  const Situation& now, ForcePartials* partials = nullptr);
/// The same, with a density that was measured at the craft.
Eigen::Vector3d drag_acceleration(const Spacecraft& craft, double density_kg_m3,
                                  double gas_speed_m_s, const Situation& now,
                                  ForcePartials* partials = nullptr);

/// Scalera 2025, eq. 3.2, in the shadow of a sphere about the centre, with its penumbra.
Eigen::Vector3d solar_pressure_acceleration(const Spacecraft& craft, const Situation& now,
                                            double shadow_radius_m = 0,
                                            ForcePartials* partials = nullptr);

/// A distant body's pull on the craft less its pull on the comet, free of cancellation. The
/// partials by the body's position go to `by_sun`.
Eigen::Vector3d tidal_acceleration(double gm_m3_s2, const Eigen::Vector3d& position_m,
                                   const Eigen::Vector3d& body_position_m,
                                   ForcePartials* partials = nullptr);

}  // namespace cometnav
