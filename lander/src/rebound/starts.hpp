// Starting points for the search. Guessing velocities almost never lands a hop near its time and
// place; so the contacts are guessed, and each hop is aimed at the next, terrain aside.
#pragma once

#include <optional>

#include "cometnav/internal/random.hpp"

#include "rebound/problem.hpp"

namespace cometnav {
inline namespace lander {

/// Nothing if a hop cannot be aimed.
std::optional<Eigen::VectorXd> random_start(const FlightModel& model, const ReboundProblem& problem,
                                            internal::Random& draws);

}  // namespace lander
}  // namespace cometnav
