#include "cometnav/odcore/damped_solver.hpp"

#include <algorithm>
#include <cmath>

namespace cometnav {
namespace {

constexpr double least_damping = 1e-8;
constexpr double damping_growth = 10;
constexpr int most_trials = 24;

}  // namespace

std::string_view describe(Termination termination) {
  switch (termination) {
    case Termination::converged:
      return "converged";
    case Termination::undetermined:
      return "the data leave some parameters undetermined";
    case Termination::iteration_limit:
      return "not converged within the limit of iterations";
    case Termination::stalled:
      return "no step lowers the residuals";
    case Termination::not_finite:
      return "a residual or a partial derivative is not finite";
  }
  return {};
}

DampedSolver::DampedSolver(Eigen::Index max_parameters)
    : information_(max_parameters),
      held_(max_parameters),
      damped_(max_parameters),
      step_(max_parameters),
      scales_(max_parameters) {
  undetermined_.reserve(max_parameters);
}

// Pinning what the data cannot tell lets every other parameter take its full step.
void DampedSolver::hold_undetermined() {
  held_.assign(information_);
  undetermined_.clear();
  for (Eigen::Index j = 0; j < held_.parameters(); ++j) {
    if (held_.determines(j)) continue;
    const double root = held_.information_root(j);
    held_.add_prior(j, 0, root > 0 ? 1 / root : 1);
    undetermined_.push_back(j);
  }
}

bool DampedSolver::take_step(LeastSquaresProblem& problem, double& cost, double& damping) {
  auto step = step_.head(held_.parameters());
  for (Eigen::Index j = 0; j < step.size(); ++j)
    scales_(j) = std::max(scales_(j), held_.information_root(j));
  for (int trial = 0; trial < most_trials; ++trial) {
    damped_.assign(held_);
    for (Eigen::Index j = 0; damping > 0 && j < step.size(); ++j) {
      damped_.add_prior(j, 0, 1 / (std::sqrt(damping) * scales_(j)));
    }
    if (damped_.solve(step)) {
      const double new_cost = problem.cost_after(step);
      if (new_cost < cost) {
        problem.apply(step);
        cost = new_cost;
        damping = damping > least_damping ? damping / damping_growth : 0;
        return true;
      }
    }
    damping = std::max(least_damping, damping * damping_growth);
  }
  return false;
}

SolverSummary DampedSolver::minimise(LeastSquaresProblem& problem, const SolverOptions& options) {
  const Eigen::Index parameters = problem.parameters();
  SolverSummary summary;
  const auto end = [&summary](Termination termination) {
    summary.termination = termination;
    return summary;
  };
  step_.setZero();
  scales_.setZero();
  summary.initial_cost = summary.final_cost = problem.cost_after(step_.head(parameters));

  double last_gain = INFINITY;
  for (double damping = 0;; ++summary.iterations) {
    information_.reset(parameters);
    problem.linearise(information_);
    if (!std::isfinite(summary.final_cost + information_.explained_sum_of_squares())) {
      undetermined_.clear();
      return end(Termination::not_finite);
    }
    hold_undetermined();
    const double negligible_gain =
        std::max(options.step_tolerance_sigmas * options.step_tolerance_sigmas,
                 options.cost_tolerance * summary.final_cost);
    // Along a parameter that ceases to matter, the linear model keeps promising what no step gains.
    if (held_.explained_sum_of_squares() <= negligible_gain ||
        last_gain <= options.cost_tolerance * summary.final_cost) {
      return end(undetermined_.empty() ? Termination::converged : Termination::undetermined);
    }
    if (summary.iterations >= options.max_iterations) return end(Termination::iteration_limit);
    last_gain = summary.final_cost;
    if (!take_step(problem, summary.final_cost, damping)) return end(Termination::stalled);
    last_gain -= summary.final_cost;
  }
}

}  // namespace cometnav
