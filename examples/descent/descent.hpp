// A descent from 750 m to a site, in a closed loop: every burn comes from the flight loop's own
// estimate. Maplets serve down to about 200 m, and below that features and the altimeter.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "descent/asteroid.hpp"

namespace descent {

enum class Trouble {
  none,
  lost_frames,  ///< One in four is blank.
  dust,         ///< Below 100 m.
  false_burn,   ///< Near 100 m the loop is told of a burn that does not happen.
};
inline constexpr int troubles = 4;

std::string_view name_of(Trouble trouble);

struct Step {
  double height_m = 0;
  cometnav::FlightStatus status{};
  bool recovered = false;
  double error_m = 0;
  double sigma_m = 0;
  double chi2 = 0;  ///< Of the position: 3 on average, if the covariance is right.
};

struct Flight {
  std::vector<Step> steps;
  double miss_m = 0;  ///< From the site, on the ground.
};

/// The seed chooses the site and all the errors. There are no steps if the loop cannot start.
Flight fly(const cometnav::FlightMap& map, std::uint64_t seed, Trouble trouble);

}  // namespace descent
