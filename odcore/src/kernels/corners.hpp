// A force has a corner where a surface turns edge on to the light or the gas, and at the edges of
// the penumbra. The integrator's error estimate misses much of a corner inside a step, which would
// make the orbit a rough function of its inputs. So steps are aimed to end on them.
#pragma once

#include "cometnav/odcore/dynamics.hpp"

namespace cometnav {
inline namespace odcore {

/// How long until the next corner, in units of the short time from `now` to `soon`, if all goes on
/// changing as it does; infinite if none is coming.
double time_to_next_corner(const Dynamics& dynamics, const Situation& now, const Situation& soon);

}  // namespace odcore
}  // namespace cometnav
