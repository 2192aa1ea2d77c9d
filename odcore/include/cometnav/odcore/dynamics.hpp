// What moves a spacecraft near a comet, and the comet itself (Godard et al. 2015, section 2).
// docs/reference/dynamics.md has the models.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <Eigen/Core>

#include "cometnav/astro/body.hpp"
#include "cometnav/astro/ephemeris.hpp"
#include "cometnav/astro/trajectory.hpp"
#include "cometnav/odcore/force_model.hpp"
#include "cometnav/odcore/forces.hpp"
#include "cometnav/odcore/gravity_field.hpp"

namespace cometnav {

/// A vector that is constant, but for what is added to it during some intervals.
struct PiecewiseVector {
  struct Interval {
    Epoch from;
    Epoch to;
    Eigen::Vector3d value = Eigen::Vector3d::Zero();
  };
  Eigen::Vector3d constant = Eigen::Vector3d::Zero();
  std::vector<Interval> intervals;
};

/// What was measured along the path. It is linear between samples, and takes the place of the
/// coma's model except in its gaps and beyond its ends.
struct ComaSeries {
  std::vector<Epoch> times;  ///< Rising. One of the next two has a value for each.
  std::vector<double> densities_kg_m3;
  std::vector<Eigen::Vector3d> accelerations_m_s2;  ///< J2000.
  double speed_m_s = 700;                           ///< Of the gas whose density was measured.
  double longest_gap_s = 3600;
};

struct Dynamics {
  double gm_m3_s2 = 0;
  /// List a term, even at zero, to make it and all of its degree adjustable.
  HarmonicCoefficients harmonics;
  /// Takes the place of the point mass, scaled to `gm_m3_s2`. Harmonics add to it.
  std::shared_ptr<const GravityField> field;

  /// The attitude, or only its first value if it is integrated.
  std::optional<BodyRotation> rotation;
  bool integrates_attitude = false;
  /// Takes the harmonics of degree 2 from the inertia tensor (eq. 10).
  bool ties_degree_2_to_inertia = false;
  /// The tensor and the torques are per unit mass. This default is a sphere of 1 km radius.
  Eigen::Matrix3d inertia_m2 = 4e5 * Eigen::Matrix3d::Identity();
  PiecewiseVector body_torque_m2_s2;
  PiecewiseVector inertial_torque_m2_s2;

  /// From the comet; or only its first value if the comet's orbit is integrated.
  std::optional<Trajectory> sun;
  bool integrates_comet_orbit = false;
  std::vector<ThirdBody> comet_perturbers;  ///< They pull on the comet's orbit.
  bool solar_relativity = true;
  /// A1, A2 and A3 of Marsden's model. The spacecraft feels its centre accelerate by them, whether
  /// or not the comet's orbit is integrated.
  PiecewiseVector outgassing_m_s2;
  double outgassing_delay_s = 0;  ///< From perihelion to the peak of activity.

  std::optional<Spacecraft> spacecraft;
  bool solar_tide = true;               ///< If there is a Sun.
  std::vector<ThirdBody> third_bodies;  ///< The others whose tide the spacecraft feels.
  double shadow_radius_m = 0;
  std::vector<ComaSpecies> coma;
  std::optional<ComaSeries> coma_series;

  ForceList forces;  ///< A program's own, which act on the spacecraft beside those above.
};

bool has_solar_pressure(const Dynamics& dynamics);
bool has_drag(const Dynamics& dynamics);

/// Throws InputError for a model that contradicts itself. This and the next are ground code.
void validate(const Dynamics& dynamics);

/// Rosetta in 2014, with its lander: the surfaces of Scalera 2025, section 3.3.
Spacecraft rosetta_spacecraft();

}  // namespace cometnav
