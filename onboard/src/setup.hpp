// What a FlightSetup means to the filter, and the checks that frames share with it.
#pragma once

#include <cmath>

#include "cometnav/odcore/sequential_filter.hpp"
#include "cometnav/onboard/flight_loop.hpp"

namespace cometnav::onboard {

/// Where each group of three starts among the filter's variables. The map's errors follow, if it
/// has any, and last that of the GM.
inline constexpr std::size_t first_acceleration = 0;
inline constexpr std::size_t first_alignment = 3;

FilterSetup filter_setup_of(const FlightSetup& setup);

bool is_rotation(const Eigen::Matrix3d& matrix);
bool is_whole(const MapletGrid& grid);

inline bool is_above_zero(double value) {
  return value > 0 && std::isfinite(value);
}

}  // namespace cometnav::onboard
