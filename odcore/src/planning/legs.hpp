// A tour, one leg at a time. A leg is some burns and the goals that follow them before the next
// burn.
#pragma once

#include <vector>

#include "cometnav/odcore/targeting.hpp"

#include "planning/nominal_path.hpp"

namespace cometnav {
inline namespace odcore {

/// In the order of time, with each burn at its earliest.
std::vector<Targeting> legs_of(const Targeting& targeting);

/// Each leg's best burns, from where the leg before it ended. They take no thought for later legs.
std::vector<Kick> burns_leg_by_leg(Departure from, std::span<const Targeting> legs,
                                   const BodySurface& surface);

}  // namespace odcore
}  // namespace cometnav
