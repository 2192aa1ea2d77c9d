#pragma once

#include "orbit/batch_problem.hpp"

namespace cometnav {
inline namespace odcore {

/// Takes a run through SequentialFilter, from the problem's first guess. Each point of the
/// trajectory rests on the measurements up to its time. Throws InputError for what only the batch
/// can do.
void filter_sequentially(const BatchProblem& problem, OrbitSolution& solution);

}  // namespace odcore
}  // namespace cometnav
