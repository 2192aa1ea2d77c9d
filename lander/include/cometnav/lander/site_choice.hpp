// Before a landing: which ground is safe, lit, in touch and within reach, and the release that
// reaches a site. docs/reference/site_choice.md has the methods.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "cometnav/lander/rebound.hpp"
#include "cometnav/lander/site_scenario.hpp"

namespace cometnav {

struct ArrivalLimits {
  double most_flight_s = 12 * hour_s;
  /// Over the ground. By default, 1.6 times the escape speed at the body's greatest radius.
  std::optional<double> most_impact_m_s;
  double most_impact_rad = radians(30);  ///< From the ground's normal.
};

struct SiteOptions {
  /// The landing ellipse's direction is not yet known, so this is a circle of its greater half
  /// axis. By default, a tenth of the body's greatest radius.
  std::optional<double> ellipse_m;
  double most_slope_rad = radians(30);
  double least_daylight_share = 0.3;
  double least_link_share = 0.1;
  ArrivalLimits arrival;
  /// From the centre. By default the orbiter's, or else five of the body's radii.
  std::optional<double> release_distance_m;
  int sites = 10;
};

struct SiteRanking {
  struct Facet {
    std::uint32_t face = 0;
    Eigen::Vector3d centre_m;
    /// These three are its own. A share is of the span, and is NaN without the Sun or the orbiter.
    double slope_rad = 0;
    double daylight_share = NAN;
    double link_share = NAN;
    /// These three are over the ellipse about it. The roughness is the angle whose cosine is the
    /// mean of the normals along their mean.
    double mean_slope_rad = 0;
    double roughness_rad = 0;
    double good_share = 0;  ///< Of the area, within the limits on slope, daylight and links.
    bool is_reachable = false;
    /// The good share times the cosine of the roughness, or zero out of reach.
    double score = 0;
  };
  std::vector<Facet> facets;      ///< Of the search area.
  std::vector<std::size_t> best;  ///< Among the facets, best first; their ellipses do not overlap.
  /// As they were used.
  double ellipse_m = 0;
  double most_impact_m_s = 0;
  double release_distance_m = 0;
};

/// Daylight and links are counted over `span`. Throws InputError.
SiteRanking rank_sites(const FlightModel& model, const SiteScenario& scenario, const Interval& span,
                       const SiteOptions& options = {});

struct ReleaseOptions {
  ArrivalLimits arrival;
  double least_separation_m_s = 0;  ///< These two from the orbiter.
  double most_separation_m_s = 1;
  std::function<void()> on_trial;  ///< Called from many threads.
};

struct ReleaseTrial {
  Flight flight;  ///< It goes through any terrain in the way.
  Eigen::Vector3d separation_m_s = Eigen::Vector3d::Zero();  ///< In J2000.
  /// The flight's time, the impact's speed and angle, the separation's speed, and the ground in the
  /// way.
  std::vector<ConstraintCheck> checks;
  /// The greatest of the values over their limits. It is within them all if this is one or less.
  double worst_share = INFINITY;
};

struct ReleaseSearch {
  SurfaceContact site;             ///< With the mean normal of the ground around it.
  std::vector<ReleaseTrial> grid;  ///< Those that reach the site, with or without the limits.
  /// With the most margin, or the least excess.
  std::optional<ReleaseTrial> best;
};

/// From the orbiter's track, at any time in `window`. Throws InputError.
ReleaseSearch find_release(const FlightModel& model, const Trajectory& orbiter,
                           const Eigen::Vector3d& site_m, const Interval& window,
                           const ReleaseOptions& options = {});

}  // namespace cometnav
