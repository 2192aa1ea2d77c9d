#include "kernels/damped_iteration.hpp"

#include <algorithm>
#include <cmath>

namespace cometnav {
inline namespace odcore {
namespace {

constexpr double least_damping = 1e-8;
constexpr double damping_growth = 10;
constexpr int most_trials = 24;

bool take_damped_step(DampedProblem& problem, double& cost, double& damping) {
  for (int trial = 0; trial < most_trials; ++trial) {
    if (const double new_cost = problem.try_step(damping); new_cost < cost) {
      problem.accept_step();
      cost = new_cost;
      damping = damping > least_damping ? damping / damping_growth : 0;
      return true;
    }
    damping = std::max(least_damping, damping * damping_growth);
  }
  return false;
}

}  // namespace

SolverSummary iterate_damped(DampedProblem& problem, const SolverOptions& options) {
  SolverSummary summary;
  const auto end = [&summary](Termination termination) {
    summary.termination = termination;
    return summary;
  };
  summary.initial_cost = summary.final_cost = problem.cost();

  double last_gain = INFINITY;
  for (double damping = 0;; ++summary.iterations) {
    const auto [promised_gain, determined] = problem.linearise();
    if (!std::isfinite(summary.final_cost + promised_gain)) return end(Termination::not_finite);
    const double negligible_gain =
        std::max(options.step_tolerance_sigmas * options.step_tolerance_sigmas,
                 options.cost_tolerance * summary.final_cost);
    // Along a parameter that ceases to matter, the linear model keeps promising what no step gains.
    if (promised_gain <= negligible_gain ||
        last_gain <= options.cost_tolerance * summary.final_cost) {
      return end(determined ? Termination::converged : Termination::undetermined);
    }
    if (summary.iterations >= options.max_iterations) return end(Termination::iteration_limit);
    last_gain = summary.final_cost;
    if (!take_damped_step(problem, summary.final_cost, damping)) return end(Termination::stalled);
    last_gain -= summary.final_cost;
  }
}

}  // namespace odcore
}  // namespace cometnav
