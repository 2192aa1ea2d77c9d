// What a FlightSetup means to the filter, and the checks that frames share with it.
#pragma once

#include <array>
#include <cmath>

#include "cometnav/odcore/sequential_filter.hpp"
#include "cometnav/onboard/flight_loop.hpp"

namespace cometnav::onboard {

/// Where each group of three starts among the filter's variables. Those of the features follow, if
/// they are tracked, then the map's errors, if it has any, and last that of the GM.
inline constexpr std::size_t first_acceleration = 0;
inline constexpr std::size_t first_alignment = 3;
/// The error of the position that the features were cut from, then the ground's height above the
/// shape. They are the filter's model parameters too, in this order.
inline constexpr std::size_t first_key_error = 6;
inline constexpr std::size_t ground_height = 9;
inline constexpr std::array<Eigen::Index, 4> ground_parameters{0, 1, 2, 3};
/// The filter's camera that has no alignment to estimate.
inline constexpr std::size_t true_camera = 1;

FilterSetup filter_setup_of(const FlightSetup& setup);

bool is_rotation(const Eigen::Matrix3d& matrix);
bool is_whole(const MapletGrid& grid);
bool is_whole(const CoarseShape& shape);
bool is_whole(std::span<const IndexedView> index);

inline bool is_above_zero(double value) {
  return value > 0 && std::isfinite(value);
}

}  // namespace cometnav::onboard
