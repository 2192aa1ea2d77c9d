// What truly happens in an orbit study.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "cometnav/internal/orbit_study.hpp"

namespace cometnav {
inline namespace datasets {

struct TrueFlight {
  Epoch start;
  Epoch end;
  /// What a navigator would be told: the spacecraft, the Sun, the mean coma and the plan.
  Spacecraft craft;
  Trajectory sun;
  ComaSpecies coma;
  std::vector<Manoeuvre> manoeuvres;
  std::vector<OffLoading> off_loadings;

  double gm_m3_s2 = 0;
  HarmonicCoefficients harmonics;
  std::optional<BodyRotation> rotation;
  std::optional<Trajectory> spacecraft;
  std::map<std::string, double> parameters;

  Eigen::Vector3d sun_m(const Epoch& time) const { return sun.at(time).position_m; }
};

/// The errors of the manoeuvres and of the solar pressure are drawn with these.
inline constexpr ManoeuvreEstimate study_manoeuvre_errors{Role::solved, 0.03, radians(1.7)};
inline constexpr double study_srp_sigma = 0.03;

/// With no orbit of the comet about the Sun, the Sun stands still.
TrueFlight true_flight(const OrbitStudyOptions& options, const Epoch& start,
                       const std::optional<Trajectory>& comet = {});

/// Turns about its z axis, at a rate that changes steadily.
BodyRotation spinning_body(const Epoch& start, const Eigen::Matrix3d& body_from_j2000,
                           double spin_rad_s, double spin_change_rad_s2);

}  // namespace datasets
}  // namespace cometnav
