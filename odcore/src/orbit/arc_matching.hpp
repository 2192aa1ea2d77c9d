// The sigmas of the continuity constraints between arcs.
#pragma once

#include "cometnav/odcore/orbit_run.hpp"
#include "cometnav/odcore/propagator.hpp"

namespace cometnav {
inline namespace odcore {

/// `arcs`, with those of its sigmas replaced that `sigmas` has.
ArcOptions with_matching(ArcOptions arcs, const MatchingSigmas& sigmas);

/// For each component of a state.
StateChange matching_sigmas(const ArcOptions& arcs);

}  // namespace odcore
}  // namespace cometnav
