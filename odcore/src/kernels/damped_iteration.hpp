// The Levenberg-Marquardt iteration itself, apart from how the linear problem is held and solved:
// DampedSolver gives it a dense SRIF, and orbit determination a sparse one.
#pragma once

#include "cometnav/odcore/damped_solver.hpp"

namespace cometnav {
inline namespace odcore {

class DampedProblem {
 public:
  struct Linearisation {
    double promised_gain = 0;  ///< What the undamped step would take off the cost.
    bool determined = true;
  };

  virtual ~DampedProblem() = default;

  virtual double cost() = 0;
  virtual Linearisation linearise() = 0;
  /// Finds the step for this damping, and returns the cost after it.
  virtual double try_step(double damping) = 0;
  virtual void accept_step() = 0;
};

/// The last linearisation is at the final estimate.
SolverSummary iterate_damped(DampedProblem& problem, const SolverOptions& options);

}  // namespace odcore
}  // namespace cometnav
