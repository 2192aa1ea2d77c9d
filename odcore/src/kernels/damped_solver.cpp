#include "cometnav/odcore/damped_solver.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/damped_iteration.hpp"

namespace cometnav {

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

class DampedSolver::Iteration final : public DampedProblem {
 public:
  Iteration(DampedSolver& solver, LeastSquaresProblem& problem)
      : solver_(solver), problem_(problem), step_(solver.step_.head(problem.parameters())) {
    step_.setZero();
    solver.scales_.setZero();
  }

  double cost() override { return problem_.cost_after(step_); }

  Linearisation linearise() override {
    solver_.information_.reset(step_.size());
    problem_.linearise(solver_.information_);
    if (!std::isfinite(solver_.information_.explained_sum_of_squares())) return {NAN};
    solver_.hold_undetermined();
    for (Eigen::Index j = 0; j < step_.size(); ++j)
      solver_.scales_(j) = std::max(solver_.scales_(j), solver_.held_.information_root(j));
    return {solver_.held_.explained_sum_of_squares(), solver_.undetermined_.empty()};
  }

  double try_step(double damping) override {
    solver_.damped_.assign(solver_.held_);
    for (Eigen::Index j = 0; damping > 0 && j < step_.size(); ++j)
      solver_.damped_.add_prior(j, 0, 1 / (std::sqrt(damping) * solver_.scales_(j)));
    return solver_.damped_.solve(step_) ? problem_.cost_after(step_) : INFINITY;
  }

  void accept_step() override { problem_.apply(step_); }

 private:
  DampedSolver& solver_;
  LeastSquaresProblem& problem_;
  Eigen::Ref<Eigen::VectorXd> step_;
};

SolverSummary DampedSolver::minimise(LeastSquaresProblem& problem, const SolverOptions& options) {
  Iteration iteration(*this, problem);
  const SolverSummary summary = iterate_damped(iteration, options);
  if (summary.termination == Termination::not_finite) undetermined_.clear();
  return summary;
}

}  // namespace cometnav
