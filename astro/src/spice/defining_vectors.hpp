// The vectors that define a two-vector frame, with SPICE's corrections for light time and for
// stellar aberration, which are Newtonian.
#pragma once

#include "spice/chains.hpp"

namespace cometnav::spice {

using MovingVector = ValueAndRate<3>;

MovingVector unit_vector_of(const MovingVector& vector);

/// In J2000, of any length. Throws InputError.
MovingVector defining_vector_at(const Chains& chains, const DefiningVector& vector,
                                const Moment& moment);

}  // namespace cometnav::spice
