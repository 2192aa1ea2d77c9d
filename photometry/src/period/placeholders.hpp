#pragma once

#include <string>
#include <vector>

#include "period/points.hpp"

namespace cometnav::period {

/// Removes the samples whose brightness stands for none, such as a magnitude of 0, and returns how
/// many. Such a value repeats exactly, and either lies far from all others, or is much the
/// commonest.
std::size_t remove_placeholders(const LightCurve& curve, Samples& samples,
                                std::vector<std::string>& notes);

}  // namespace cometnav::period
