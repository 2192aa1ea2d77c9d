// A wrong model shows in the residuals as a pattern, long before it shows in their size. One more
// linearisation, with every usual fault as a parameter, gives what the data say of them all; each
// is then weighed alone against the model as the run states it, considered errors included.
#pragma once

#include "orbit/batch_problem.hpp"

namespace cometnav {
inline namespace odcore {

/// Odds of 55 to 1, which a single parameter reaches at a little over four sigmas.
inline constexpr double evident_log_odds = 4;

/// Lists the suspects, and warns of an evident one. `cost` is that of the fit.
void diagnose(const BatchProblem& fitted, double cost, OrbitSolution& solution);

/// An a priori sigma that leaves a suspect to the data. Components that they cannot tell do not
/// count.
double remedy_sigma(const Suspect& suspect);

/// Sets the description and the remedy from the rest.
void put_into_words(Suspect& suspect);

}  // namespace odcore
}  // namespace cometnav
