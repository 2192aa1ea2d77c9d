// The suite's one nonlinear least-squares iteration: Levenberg-Marquardt on the SRIF (Godard et
// al. 2015, section 4.1). Damping enters as extra equations sqrt(lambda) D x = 0. D holds the
// largest column norms of the partials so far, so it does not depend on the parameters' units, and
// still restrains one that has ceased to matter. It finds the nearest minimum only.
// Part of cometnav::odcore_kernels: only the constructor allocates.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include <Eigen/Core>

#include "cometnav/odcore/srif.hpp"

namespace cometnav {

/// A problem keeps its own estimate, so a step may be applied on a manifold, such as to a rotation.
class LeastSquaresProblem {
 public:
  using Step = Eigen::Ref<const Eigen::VectorXd>;

  virtual ~LeastSquaresProblem() = default;

  virtual Eigen::Index parameters() const = 0;
  /// Adds every equation, priors included, as observed minus computed at the current estimate.
  virtual void linearise(Srif& filter) = 0;
  /// The sum of squared normalised residuals that the estimate would have after `step`;
  /// infinite where that estimate is not allowed.
  virtual double cost_after(const Step& step) = 0;
  virtual void apply(const Step& step) = 0;
};

struct SolverOptions {
  int max_iterations = 50;
  /// Converged when the undamped step is shorter than this many formal sigmas...
  double step_tolerance_sigmas = 1e-3;
  /// ...or would lower the cost, or the last step did, by less than this share.
  double cost_tolerance = 1e-10;
};

enum class Termination {
  converged,
  undetermined,  ///< Converged, but with some parameters held where they were.
  iteration_limit,
  stalled,  ///< No step lowers the cost: the partials are wrong, or the cost is not smooth.
  not_finite,
};

std::string_view describe(Termination termination);

struct SolverSummary {
  Termination termination = Termination::iteration_limit;
  int iterations = 0;
  double initial_cost = 0;
  double final_cost = 0;
};

class DampedSolver {
 public:
  explicit DampedSolver(Eigen::Index max_parameters);

  SolverSummary minimise(LeastSquaresProblem& problem, const SolverOptions& options = {});

  /// The undamped information at the last estimate: the source of its covariance.
  const Srif& information() const { return information_; }
  /// The parameters that the last linearisation left undetermined.
  std::span<const Eigen::Index> undetermined() const { return undetermined_; }

 private:
  class Iteration;
  void hold_undetermined();

  Srif information_;
  Srif held_;
  Srif damped_;
  Eigen::VectorXd step_;
  Eigen::VectorXd scales_;
  std::vector<Eigen::Index> undetermined_;
};

}  // namespace cometnav
