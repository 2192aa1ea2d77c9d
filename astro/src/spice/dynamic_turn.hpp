// How a dynamic frame is turned at one time.
#pragma once

#include "spice/chains.hpp"

namespace cometnav::spice {

/// From the parent of its definition, which it must have. Throws InputError.
Turn dynamic_turn(const Chains& chains, const FrameDefinition& frame, Moment moment);

}  // namespace cometnav::spice
