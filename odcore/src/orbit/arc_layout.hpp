// What the layout of the arcs shares with that of the impulses.
#pragma once

#include "orbit/model.hpp"

namespace cometnav {
inline namespace odcore {

inline constexpr double same_time_s = 1e-3;

double delay_sigma_of(const Manoeuvre& manoeuvre, const OrbitRun& run);

/// Whether it lies between two arcs that a gap parts.
bool lies_in_gap(const OrbitModel& model, const Epoch& time);

}  // namespace odcore
}  // namespace cometnav
