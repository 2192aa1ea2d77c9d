// A run that is linearised once on its nominal trajectory, with or without measurements. It is
// divided into matched arcs as a fit would be, so that the cost goes with the span and not with its
// square, and so that an arc may lie before the epoch.
#pragma once

#include <span>

#include "cometnav/odcore/covariance_analysis.hpp"

#include "planning/nominal_path.hpp"

namespace cometnav {
inline namespace odcore {

/// With the burns between the run's start and `end`. Throws InputError.
Departure departure_of(const OrbitRun& run, const Epoch& end);

/// Throws InputError if the path could not be followed.
void require_followed(const NominalPath& path);

/// The covariances are zero if nothing has a sigma. Throws InputError.
CovarianceForecast analyse_linearly(OrbitRun run, const Epoch& end, std::span<const Epoch> times);

/// The point of a trajectory that is nearest in time.
const OrbitPoint& point_at(const OrbitSolution& orbit, const Epoch& time);

}  // namespace odcore
}  // namespace cometnav
