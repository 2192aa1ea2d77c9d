// The world that a tracking signal crosses. docs/reference/tracking.md has the models.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <Eigen/Core>

#include "cometnav/astro/body.hpp"
#include "cometnav/astro/ephemeris.hpp"
#include "cometnav/odcore/tracking_data.hpp"

namespace cometnav {

struct TrackingModel {
  /// From the solar system's barycentre.
  Trajectory earth;
  Trajectory sun;
  /// From the Earth, for the solid tide.
  Trajectory moon;
  /// The ITRF.
  BodyRotation earth_rotation;
  /// They delay a signal as the Sun and the Earth do.
  std::vector<ThirdBody> planets;

  /// In the ITRF, from the geocentre, by the names that the series use.
  std::map<std::string, Trajectory> stations;
  /// From the barycentre, likewise by name. If there are any, the run has no dynamics, and its
  /// series are compared with these. Otherwise a direction is of the comet, and the rest of the
  /// spacecraft.
  std::map<std::string, Trajectory> targets;

  /// The antenna's phase centre from the centre of mass, in J2000, given the unit vector to Earth.
  std::function<Eigen::Vector3d(const Epoch&, const Eigen::Vector3d&)> antenna_offset_m;
  double transponder_delay_s = 0;  ///< For the series that state none.

  int spacecraft_id = 0;  ///< NAIF's, which picks the ionosphere's calibrations.
  std::vector<MediaCalibration> calibrations;
  std::map<std::string, std::vector<Weather>> weather;

  /// The axes along which Unknowns::antenna_phase_centre corrects `antenna_offset_m`.
  std::optional<BodyRotation> antenna_axes;
};

/// How the series of one group are modelled and weighted.
struct TrackingOptions {
  /// Turn off what the data have already been corrected for.
  bool troposphere = true;
  bool ionosphere = true;
  bool solar_plasma = true;

  /// In one-way m or m/s, in s for Delta-DOR, or in rad. If zero, the points' own; a Doppler point
  /// that has none gets the noise expected of its geometry.
  double sigma = 0;
  double least_elevation_rad = 0;
  double pass_gap_s = 3600;  ///< A longer silence on a link ends a pass.
};

}  // namespace cometnav
