// Which measurements count, and for how much.
#pragma once

#include <vector>

#include "orbit/batch_problem.hpp"

namespace cometnav {
inline namespace odcore {

/// Edits and reweights, as far as the run asks for it. True if anything changed.
bool revise_weights(const OrbitModel& model, const Evaluation& fit, Weights& weights);

std::vector<GroupFit> fit_of_groups(const OrbitModel& model, const Evaluation& fit,
                                    const Weights& weights);

/// In the order of time.
std::vector<Residual> list_residuals(const OrbitModel& model, const Evaluation& fit,
                                     const Weights& weights);

}  // namespace odcore
}  // namespace cometnav
