#pragma once

#include <span>
#include <vector>

#include "period/points.hpp"

namespace cometnav::period {

/// The points that stand apart from their neighbours: what can be told before there is a fit.
std::vector<bool> find_spikes(PointSpan points, double sigmas);

/// The points that lie more than `sigmas` from a fit. The scatter is measured locally, since it
/// changes with distance and from night to night. Where many samples fall within `smooth_s`, their
/// common residual is the model's error and is not held against them.
std::vector<bool> find_outliers(PointSpan points, std::vector<double> residuals, double sigmas,
                                double smooth_s);

}  // namespace cometnav::period
