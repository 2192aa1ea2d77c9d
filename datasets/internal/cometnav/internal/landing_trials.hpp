// Landings with a known end, to test a search for the lander: rigid landers of many builds are
// dropped on ground that is rougher than the navigator's mesh.
#pragma once

#include <cstdint>
#include <optional>

#include "cometnav/datasets/scene.hpp"
#include "cometnav/lander/flight_scenario.hpp"
#include "cometnav/lander/locate.hpp"
#include "cometnav/lander/site_scenario.hpp"

namespace cometnav {

struct LandingTrial {
  Tumbling truth;
  /// What would be known of it: the touchdown, the times of the contacts, and three turns of links
  /// and light.
  std::vector<KnownContact> contacts;
  SiteScenario ground;
};

class LandingTrials {
 public:
  explicit LandingTrials(const CometOptions& options);

  /// With the navigator's mesh, and a GM that is a little off.
  const FlightModel& model() const { return model_; }
  const NearField& true_field() const { return truth_; }

  /// Nothing if that lander escapes, or comes to rest without a long hop. Safe across threads.
  std::optional<LandingTrial> draw(std::uint64_t seed) const;

 private:
  FlightModel model_;
  NearField truth_;
  double roughness_;
};

/// The smallest share whose region holds the lander.
double level_of_truth(const LandingTrial& trial, const Location& location,
                      const RayCaster& surface);

/// About Philae's mass, size and flywheel.
RigidLander three_legged_lander();

}  // namespace cometnav
