// Between apparitions nobody counts the turns. A fit across them takes the curve's features to
// mark the same face of the body each time, which they do only roughly, and only if the direction
// of the view about the pole is allowed for. So its sigma is held to what the apparitions tell
// each alone, unless that is enough to count the turns from one to the next.
#pragma once

#include <span>

#include "period/solution.hpp"

namespace cometnav::period {

/// How fast the view goes round a body whose geometry does not say: a main-belt orbit.
inline constexpr double usual_view_rate_hz = 1 / (4 * 365.25 * 86'400);

/// Widens the sigma of a solution that was found, and says why. The spans are in order of time.
void allow_for_turn_count(Solution& solution, std::span<const TimeSpan> apparitions);

}  // namespace cometnav::period
