#pragma once

#include <vector>

#include "cometnav/astro/ephemeris.hpp"

namespace cometnav::internal {

/// Gives each of two knots or more the slope of the parabola through it and its two nearest
/// neighbours.
void estimate_velocities(std::vector<TimedState>& knots);

}  // namespace cometnav::internal
