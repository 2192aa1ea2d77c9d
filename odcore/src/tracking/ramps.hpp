// The frequency of one or more ramps, at rising times. Before the first, it is that ramp's own.
#pragma once

#include <span>

#include "cometnav/odcore/tracking_data.hpp"

namespace cometnav {
inline namespace odcore {

double ramped_frequency_hz(std::span<const Ramp> ramps, const Epoch& time);
double mean_frequency_hz(std::span<const Ramp> ramps, const Epoch& from, const Epoch& to);

}  // namespace odcore
}  // namespace cometnav
