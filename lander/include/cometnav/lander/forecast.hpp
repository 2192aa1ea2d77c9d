// When a lander at a known site has light, power and a link (Garmier et al. 2015, section 3). It
// runs on its panels alone, with no battery. Each change is found by
// sampling and then bisection, so an event shorter than a step may be missed.
#pragma once

#include <optional>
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
    double temperature_k = 0;  ///< If the scenario has a thermal model.
  };

  SurfaceContact site;     ///< The nearest point of the mesh.
  bool has_power = false;  ///< Whether the scenario has panels and their efficiency.
  bool has_orbiter = false;

  std::vector<Interval> daylight;
  std::vector<Interval> awake;         ///< With the power and the warmth to wake.
  std::vector<Interval> able_to_talk;  ///< With the power to talk, and awake long enough.
  std::vector<Interval> in_sight;      ///< The orbiter is clear of the terrain.
  /// In sight, in range and within the lobes; and, if the power is known, able to talk.
  std::vector<Interval> links;
  std::vector<Sample> samples;
  std::vector<Interval> warm;  ///< Above the least temperature, if there is a thermal model.
  /// The share of the antenna's lobe that the ground hides, if the attitude is known.
  std::optional<double> hidden_lobe_share;
};

/// A lander that has the power to wake at the span's start is taken to wake then. Throws
/// InputError.
Forecast forecast_contacts(const SiteScenario& scenario, const RayCaster& surface,
                           const Eigen::Vector3d& site_m, const Interval& span, double step_s = 60);

}  // namespace cometnav
