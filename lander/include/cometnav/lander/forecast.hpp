// When a lander at a known site has light, power and a link (Garmier et al. 2015, section 3). It
// runs on its panels alone, with no battery and no limit of temperature. Each change is found by
// sampling and then bisection, so an event shorter than a step may be missed.
#pragma once

#include <vector>

#include "cometnav/lander/site_scenario.hpp"
#include "cometnav/shape/contact.hpp"

namespace cometnav {

struct Forecast {
  struct Sample {
    Epoch time;
    double sun_elevation_rad = 0;  ///< Over the facet's plane.
    double power_w = 0;
    double orbiter_range_m = 0;
  };

  SurfaceContact site;     ///< The nearest point of the mesh.
  bool has_power = false;  ///< Whether the scenario has panels and their efficiency.
  bool has_orbiter = false;

  std::vector<Interval> daylight;
  std::vector<Interval> awake;         ///< With the power to wake.
  std::vector<Interval> able_to_talk;  ///< With the power to talk, and awake long enough.
  std::vector<Interval> in_sight;      ///< The orbiter is clear of the terrain.
  /// In sight, in range and within the lobes; and, if the power is known, able to talk.
  std::vector<Interval> links;
  std::vector<Sample> samples;
};

/// A lander that has the power to wake at the span's start is taken to wake then. Throws
/// InputError.
Forecast forecast_contacts(const SiteScenario& scenario, const RayCaster& surface,
                           const Eigen::Vector3d& site_m, const Interval& span, double step_s = 60);

}  // namespace cometnav
