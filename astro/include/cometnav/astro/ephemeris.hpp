// The planets and the Moon. A Trajectory is the interface to any ephemeris; here each is in J2000,
// from the Sun.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "cometnav/astro/trajectory.hpp"

namespace cometnav {

struct ThirdBody {
  std::string name;
  double gm_m3_s2 = 0;
  Trajectory from_sun;
};

/// Mercury to Neptune, and the Moon, named in lower case. They come from ERFA's series (plan94 and
/// moon98), which are good to about an arcminute, and throw outside the years 1000 to 3000.
std::vector<ThirdBody> planets_and_moon();

struct TimedState {
  Epoch time;
  Trajectory::State state;
};

/// Cubic Hermite through two or more states at rising times. Beyond them it throws an InputError
/// that names `source`.
Trajectory trajectory_through(std::vector<TimedState> states, const std::filesystem::path& source);

}  // namespace cometnav
