#pragma once

#include "orbit/model.hpp"

namespace cometnav {
inline namespace odcore {

/// The parameters' starting values, with a state for every arc: from the run's first guess, else
/// from the arc's own measurements, else carried over from its neighbour. Throws InputError.
Eigen::VectorXd first_guess(const OrbitModel& model);

}  // namespace odcore
}  // namespace cometnav
