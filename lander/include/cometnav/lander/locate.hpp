// Where a lander rests, and how it came there, as one posterior from all the evidence:
//
//   p(facet) ~ L(facet) integral K(facet | path) fit(path) prior(path) d path
//
// The path is the velocity off each contact, under a wide prior for bounces on rough ground. `fit`
// holds the times, speeds and sightings; K is how far a lander strays as it settles; and L holds
// the links, the light and the ranges, over horizons that the mesh lacks. Any one entry may be
// wrong. The paths are drawn by sequential Monte Carlo with tempering (Del Moral et al. 2006), in
// independent runs that must agree. docs/reference/locate.md has the method and its limits.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cometnav/lander/rebound.hpp"
#include "cometnav/lander/site_scenario.hpp"

namespace cometnav {

struct LocateOptions {
  int particles = 4000;  ///< In each run.
  /// Of four runs each. It stops sooner if they agree.
  int most_rounds = 8;
  double wrong_chance = 0.01;  ///< Beforehand, of each entry.
  std::uint64_t seed = 1;
  /// Of the same model, for many searches to share. By default each makes its own.
  std::optional<NearField> field;
  std::function<void()> on_run;  ///< Called from many threads.
};

struct Location {
  struct Facet {
    std::uint32_t face = 0;
    Eigen::Vector3d centre_m;
    double area_m2 = 0;
    double probability = 0;
    /// The probability of all the facets that are likelier for their area: it is in the 95 % region
    /// if this is below 0.95.
    double level = 1;
  };

  /// A connected part of the 95 % region, with half a percent or more.
  struct Mode {
    double probability = 0;
    double area_m2 = 0;
    Eigen::Vector3d peak_m;
  };

  struct Entry {
    std::string name;
    double chance_wrong = 0;
    double area_without_m2 = 0;  ///< Of the 95 % region, were it left out.
  };

  /// Each half of the runs draws regions, and the other half says what they hold.
  struct Agreement {
    int runs = 0;
    double held_by_50 = 0.5;
    double held_by_95 = 0.95;
    /// If the last round left them apart, the map is smoothed by this factor beyond the settling.
    double smoothing = 1;
    bool holds() const;
  };

  std::string failure;        ///< Empty if there is a map.
  std::vector<Facet> facets;  ///< Of the search area, in the order of the mesh.
  std::vector<Mode> modes;    ///< The likeliest first.
  std::vector<Entry> entries;
  /// The 95 % regions of each kind of evidence alone, if there are both.
  std::optional<double> flight_area_m2;
  std::optional<double> ground_area_m2;
  /// The chance that the flight was not as the contacts tell it, so that only the ground counts.
  double chance_flight_unknown = 0;
  /// Of the flights that fit, before the ground is heard.
  double share_outside_area = 0;
  Agreement agreement;

  /// Equally likely, and without their hops.
  std::vector<BounceHistory> paths;
  std::optional<BounceHistory> likeliest;

  /// Of the smallest region that holds this share.
  double area_m2(double share) const;
};

/// `contacts` is empty, or its first has a time and a place. The same seed gives the same result at
/// any number of threads. Throws InputError.
Location locate_lander(const FlightModel& model, std::span<const KnownContact> contacts,
                       std::span<const Fix> fixes, const SiteScenario& ground,
                       const LocateOptions& options = {});

struct SearchOptions {
  double field_rad = radians(2.2);  ///< The width of the camera's field.
  double range_sigma_m = 10;
  int times = 300;  ///< That are tried, evenly spaced.
};

/// What an image or a range from the orbiter would tell at one time.
struct SearchChance {
  Epoch time;
  /// The best aim for an image, and the chance that the lander is then in it, lit and in sight.
  Eigen::Vector3d aim_m = Eigen::Vector3d::Zero();
  double chance_in_image = 0;
  double range_m = 0;  ///< To that aim.
  /// The information that a range would give, with whether the orbiter is in sight at all.
  double range_bits = 0;
};

/// In the order of time. It needs the orbiter; without the Sun, no image has a chance.
std::vector<SearchChance> search_chances(const Location& location, const SiteScenario& scenario,
                                         const RayCaster& surface, const Interval& span,
                                         const SearchOptions& options = {});

}  // namespace cometnav
