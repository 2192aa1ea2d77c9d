// Adjusts all landmarks and poses together on the sparse SRIF. The sightings fix the network up to
// a similarity; the frames' first poses hold that loosely, and datum.hpp then sets it.
#pragma once

#include "cometnav/landmarks/maplet_build.hpp"

namespace cometnav {
inline namespace landmarks {

/// Moves the maplets and the frames' poses, and sets each maplet's residual. If `final`, it also
/// sets their covariances and drops the outliers among the sightings. Leaves the round's cell
/// unset.
MapletRound adjust_network(MapletDatabase& database, bool final, double outlier_sigmas);

}  // namespace landmarks
}  // namespace cometnav
