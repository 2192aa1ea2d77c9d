// What a signal meets between one station and its source, besides the distance.
#pragma once

#include "tracking/links.hpp"

namespace cometnav {
inline namespace odcore {

struct Crossing {
  double delay_m = 0;
  LinkTerms by_terms = LinkTerms::Zero();
};

struct Ray {
  const GroundAntenna& antenna;
  const Terminal& station;
  Eigen::Vector3d direction;
  double frequency_hz;
  Epoch chosen_at;  // for the calibrations
};

/// The troposphere and the ionosphere.
Crossing cross_air(const RadioLink& link, const Ray& ray);
/// Those, the solar plasma and the Shapiro delay.
Crossing cross_leg(const RadioLink& link, const GroundAntenna& antenna, const Leg& leg,
                   double frequency_hz, const Epoch& chosen_at);

}  // namespace odcore
}  // namespace cometnav
