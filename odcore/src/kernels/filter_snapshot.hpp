// All that a sequential filter has learnt, as a row of numbers.
#pragma once

#include <cmath>
#include <cstddef>

#include "kernels/filter_layout.hpp"

namespace cometnav {
inline namespace odcore {

/// The whole seconds since J2000 and the rest, which one number would round.
inline constexpr std::size_t numbers_of_a_time = 2;

inline void save_time(const Epoch& time, double* numbers) {
  numbers[0] = std::floor(time - Epoch());
  numbers[1] = time - (Epoch() + numbers[0]);
}

inline Epoch saved_time(const double* numbers) {
  return Epoch() + numbers[0] + numbers[1];
}

/// Calls `visit` with each array of a point, in the order in which they are saved.
template <typename Point, typename Visit>
void for_each_array(Point& point, const Visit& visit) {
  visit(point.state.position_m);
  visit(point.state.velocity_m_s);
  visit(point.state.body_from_j2000);
  visit(point.state.spin_rad_s);
  visit(point.state.comet_position_m);
  visit(point.state.comet_velocity_m_s);
  visit(point.values);
}

}  // namespace odcore
}  // namespace cometnav
