// What moves a spacecraft near a comet, and the comet itself (Godard et al. 2015, section 2).
#pragma once

#include <memory>
#include <optional>
#include <string>

#include <Eigen/Core>

#include "cometnav/astro/body.hpp"
#include "cometnav/astro/trajectory.hpp"
#include "cometnav/odcore/gravity_field.hpp"

namespace cometnav {

struct Spacecraft {
  std::string name;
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

  /// From the comet; or only its first value if the comet's orbit is integrated.
  std::optional<Trajectory> sun;
  bool integrates_comet_orbit = false;

  std::optional<Spacecraft> spacecraft;
};

}  // namespace cometnav
