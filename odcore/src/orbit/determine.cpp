// The batch fit: rounds of damped iteration, with the weights revised between them.
#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include <fmt/format.h>

#include "cometnav/internal/significant.hpp"
#include "cometnav/odcore/orbit_solution.hpp"

#include "kernels/damped_iteration.hpp"
#include "orbit/interior.hpp"
#include "orbit/results.hpp"
#include "orbit/sequential_run.hpp"
#include "orbit/weighting.hpp"

namespace cometnav {
namespace {

using IterationListener = std::function<void(int, double)>;

// Tight matching would reject any long step, for the gaps that it opens to second order. So the
// first rounds match to about this.
constexpr double first_matching_sigma_m = 1;
constexpr double first_tolerance_sigmas = 3;
constexpr double last_tolerance_sigmas = 0.02;
// A step this short may be lost in the integrator's rounding.
constexpr double unresolved_step_sigmas = 0.3;
constexpr int most_returning_steps = 4;
constexpr int most_weighting_rounds = 12;
// The rms of all equations, over their sigmas.
constexpr double suspect_rms = 3;
constexpr double hopeless_rms = 30;

class OrbitIteration final : public DampedProblem {
 public:
  OrbitIteration(BatchProblem& problem, const IterationListener& listener)
      : problem_(problem), listener_(listener) {}

  double cost() override { return (fit_ = problem_.evaluate(problem_.estimate)).cost; }

  Linearisation linearise() override {
    information_.reset();
    if (!fit_.failure.empty()) return {NAN};
    equations_ = {};  // frees the old ones first
    equations_ = problem_.linearise();
    information_ = std::make_unique<BlockSrif>(equations_);
    return {information_->explained_sum_of_squares(), information_->undetermined().empty()};
  }

  double try_step(double damping) override {
    trial_ = problem_.moved(
        damping == 0
            ? information_->correction()
            : BlockSrif(equations_, std::sqrt(damping) * column_norms(equations_)).correction());
    trial_fit_ = problem_.evaluate(trial_);
    if (damping == 0 && (problem_.model.tracking || problem_.model.arcs.size() > 1))
      return_to_the_valley();
    return trial_fit_.cost;
  }

  void accept_step() override {
    problem_.estimate = std::move(trial_);
    fit_ = std::move(trial_fit_);
    ++iterations_;
    if (listener_) listener_(iterations_, fit_.cost);
  }

  Termination converge(double tolerance_sigmas) {
    const Termination termination =
        iterate_damped(*this, {.max_iterations = problem_.model.run.max_iterations - iterations_,
                               .step_tolerance_sigmas = tolerance_sigmas})
            .termination;
    const bool unresolved =
        termination == Termination::stalled &&
        std::sqrt(information_->explained_sum_of_squares()) < unresolved_step_sigmas;
    if (!unresolved) return termination;
    return information_->undetermined().empty() ? Termination::converged
                                                : Termination::undetermined;
  }

  void release_equations() {
    information_.reset();
    equations_ = {};
  }

  int iterations() const { return iterations_; }
  const Evaluation& fit() const { return fit_; }
  const BlockSrif& information() const { return *information_; }

 private:
  // Doppler is precise along one line and blind across it, and arcs must meet exactly whatever
  // their path. Either makes the cost a narrow, curved valley.
  // A good step along it leaves its floor, and would be refused. A few more lead back down.
  void return_to_the_valley() {
    const auto is_astray = [this] {
      return trial_fit_.cost > fit_.cost && trial_fit_.failure.empty();
    };
    for (int step = 0; step < most_returning_steps && is_astray(); ++step) {
      std::swap(problem_.estimate, trial_);
      const LinearProblem equations = problem_.linearise();
      OrbitEstimate onward = problem_.moved(BlockSrif(equations).correction());
      problem_.estimate = std::exchange(trial_, std::move(onward));
      trial_fit_ = problem_.evaluate(trial_);
    }
  }

  BatchProblem& problem_;
  const IterationListener& listener_;
  int iterations_ = 0;
  Evaluation fit_;
  LinearProblem equations_;
  std::unique_ptr<BlockSrif> information_;
  OrbitEstimate trial_;
  Evaluation trial_fit_;
};

Termination fit_in_rounds(BatchProblem& problem, OrbitIteration& iteration,
                          std::vector<std::string>& warnings) {
  const OrbitModel& model = problem.model;
  if (model.arcs.size() > 1 || model.run.editing) {
    double tightest_m = model.run.arcs.position_sigma_m;
    for (const Arc& arc : model.arcs)
      tightest_m = std::min(tightest_m, arc.matching_sigmas(state_index::position));
    problem.weights.matching_slack = std::max(1.0, first_matching_sigma_m / tightest_m);
    // Editing and reweighting call for long steps too, so their first rounds are taken here.
    for (int round = 0; round < most_weighting_rounds; ++round) {
      const int before = iteration.iterations();
      const Termination loose = iteration.converge(first_tolerance_sigmas);
      if (loose != Termination::converged && loose != Termination::undetermined) return loose;
      const bool has_moved = round == 0 || iteration.iterations() > before;
      if (!revise_weights(model, iteration.fit(), problem.weights) || !has_moved) break;
    }
    problem.weights.matching_slack = 1;
  }
  for (int round = 0;; ++round) {
    const Termination termination = iteration.converge(last_tolerance_sigmas);
    Weights revised = problem.weights;
    if (termination != Termination::converged || !revise_weights(model, iteration.fit(), revised))
      return termination;
    if (round == most_weighting_rounds) {
      warnings.push_back(fmt::format("editing and weights still changed after {} rounds", round));
      return termination;
    }
    problem.weights = std::move(revised);
  }
}

void judge(const OrbitModel& model, const OrbitIteration& iteration, Termination termination,
           OrbitSolution& solution) {
  const Evaluation& fit = iteration.fit();
  const double rms =
      std::sqrt(fit.cost / static_cast<double>(std::max<std::size_t>(1, model.residuals)));
  const char* advice = model.arcs.size() == 1 ? "Try arcs, or a better first guess"
                                              : "Try shorter arcs, or a better first guess";
  if (!fit.failure.empty()) {
    solution.reason = fmt::format("at the first guess, {}. {}", fit.failure, advice);
  } else if (termination == Termination::undetermined) {
    solution.status = OrbitStatus::undetermined;
    solution.reason = name_undetermined(model, iteration.information());
  } else if (termination != Termination::converged) {
    solution.reason = fmt::format(
        "no convergence after {} iterations ({}), at {} sigmas rms. {}", iteration.iterations(),
        termination == Termination::iteration_limit ? "max_iterations" : describe(termination),
        internal::significant(rms, 3), advice);
  } else if (rms > hopeless_rms) {
    solution.reason = fmt::format(
        "no convergence to the data: the iteration settled at {} sigmas rms. This is a false "
        "minimum, or the model or the sigmas are far off. {}",
        internal::significant(rms, 3), advice);
  } else {
    solution.status = OrbitStatus::converged;
    if (rms > suspect_rms) {
      solution.warnings.push_back(
          fmt::format("the residuals are {:.1f} sigmas rms, so the covariance is optimistic", rms));
    }
  }
}

void describe_fit(const BatchProblem& problem, const Evaluation& fit, OrbitSolution& solution) {
  solution.largest_gap_m = fit.largest_gap_m;
  solution.groups = fit_of_groups(problem.model, fit, problem.weights);
  solution.residuals = list_residuals(problem.model, fit, problem.weights);
}

void pass_through(BatchProblem& problem, OrbitSolution& solution) {
  const Evaluation fit = problem.evaluate(problem.estimate);
  solution.reason = fit.failure;
  if (fit.failure.empty()) {
    solution.status = OrbitStatus::residuals_only;
    revise_weights(problem.model, fit, problem.weights);
  }
  describe_fit(problem, fit, solution);
  problem.model.motion->add_results(problem, nullptr, solution);
}

// Of ranges to the shape, and whatever else measures it.
void warn_of_surface_measurements(const OrbitRun& run, std::vector<std::string>& warnings) {
  const auto group = std::ranges::find_if(run.measurements, [](const MeasurementGroup& one) {
    return one.model && one.model->describe().sees_shape;
  });
  if (group == run.measurements.end()) return;
  if (run.unknowns.optical_scale.role == Role::fixed &&
      run.unknowns.optical_shift.role == Role::fixed) {
    warnings.push_back(
        fmt::format("the sigmas leave out the errors of the shape's size and origin, which the "
                    "measurements \"{}\" share; consider optical_scale and optical_shift",
                    group->name));
  }
  if (run.sequential) {
    warnings.push_back(
        fmt::format("the sequential filter's sigmas may be too small where the measurements \"{}\" "
                    "meet the shape near a sharp edge; the batch fit has no such fault",
                    group->name));
  }
}

OrbitSolution solve_orbit(const OrbitRun& run, const IterationListener& on_iteration) {
  const OrbitModel model(run);
  OrbitSolution solution{.warnings = model.warnings,
                         .arcs = model.arcs.size(),
                         .integrates_attitude = model.dynamics.integrates_attitude,
                         .integrates_comet_orbit = model.dynamics.integrates_comet_orbit};
  BatchProblem problem(model);
  if (!model.solves()) {
    pass_through(problem, solution);
    return solution;
  }
  warn_of_surface_measurements(run, solution.warnings);
  if (run.sequential) {
    filter_sequentially(problem, solution);
    for (const ParameterEstimate& estimate : solution.parameters) {
      if (const auto id = model.parameters.find(estimate.name))
        problem.estimate.values(*id) = estimate.value;
    }
    list_accelerations(problem, solution);
    return solution;
  }

  OrbitIteration iteration(problem, on_iteration);
  judge(model, iteration, fit_in_rounds(problem, iteration, solution.warnings), solution);
  solution.iterations = iteration.iterations();
  describe_fit(problem, iteration.fit(), solution);
  if (solution.found()) {
    list_estimates(problem, iteration.information(), solution);
    model.motion->add_results(problem, &iteration.information(), solution);
    add_cautions(model, solution);
  } else {
    model.motion->add_results(problem, nullptr, solution);
  }
  if (run.diagnose && iteration.fit().failure.empty() &&
      solution.status != OrbitStatus::undetermined) {
    iteration.release_equations();
    model.motion->test_model(problem, iteration.fit().cost, solution);
  }
  return solution;
}

}  // namespace

OrbitSolution determine_orbit(const OrbitRun& run, const IterationListener& on_iteration) {
  OrbitSolution solution = solve_orbit(run, on_iteration);
  std::vector<PositionFix> path;
  for (const OrbitPoint& point : solution.trajectory)
    path.push_back({point.time, point.state.position_m});
  if (const auto buried = first_inside_body(run, path)) {
    solution.warnings.push_back(fmt::format(
        "the trajectory {}, so it holds only before that; check the unit of any velocity given",
        *buried));
  }
  return solution;
}

}  // namespace cometnav
