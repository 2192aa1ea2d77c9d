#include <functional>
#include <utility>

#include <gmock/gmock.h>

#include "cometnav/odcore/damped_solver.hpp"

namespace cometnav {
namespace {

// Drives a function's values to zero, with partials by central differences.
class RootProblem : public LeastSquaresProblem {
 public:
  using Function = std::function<Eigen::VectorXd(const Eigen::VectorXd&)>;
  RootProblem(Function function, Eigen::VectorXd start)
      : x(std::move(start)), function_(std::move(function)) {}

  Eigen::Index parameters() const override { return x.size(); }
  void linearise(Srif& filter) override {
    const Eigen::VectorXd residuals = -function_(x);
    Eigen::MatrixXd partials(residuals.size(), x.size());
    for (Eigen::Index j = 0; j < x.size(); ++j) {
      const Eigen::VectorXd h = 1e-6 * Eigen::VectorXd::Unit(x.size(), j);
      partials.col(j) = sign * (function_(x + h) - function_(x - h)) / 2e-6;
    }
    filter.add(partials, residuals);
  }
  double cost_after(const Step& step) override { return function_(x + step).squaredNorm(); }
  void apply(const Step& step) override { x += step; }

  Eigen::VectorXd x;
  double sign = 1;

 private:
  Function function_;
};

Eigen::VectorXd rosenbrock(const Eigen::VectorXd& x) {
  return 1e4 * Eigen::Vector2d(10 * (x(1) - x(0) * x(0)), 1 - x(0));
}

TEST(DampedSolver, FollowsRosenbrocksValley) {
  RootProblem problem(rosenbrock, Eigen::Vector2d(-1.2, 1));
  const SolverSummary summary = DampedSolver(2).minimise(problem);
  EXPECT_EQ(summary.termination, Termination::converged);
  EXPECT_LT((problem.x - Eigen::Vector2d(1, 1)).norm(), 1e-6);
}

TEST(DampedSolver, ConvergesWhereNewtonOvershoots) {
  RootProblem problem([](const Eigen::VectorXd& x) { return (1e3 * x.array().atan()).eval(); },
                      Eigen::VectorXd::Constant(1, 5));
  EXPECT_EQ(DampedSolver(1).minimise(problem).termination, Termination::converged);
  EXPECT_NEAR(problem.x(0), 0, 1e-5);
}

TEST(DampedSolver, AWeakParameterDoesNotStopTheOthers) {
  RootProblem problem([](const Eigen::VectorXd& x) { return Eigen::Vector2d(x(0) - 3, x(2) + 4); },
                      Eigen::Vector3d(0, 9, 0));
  DampedSolver solver(3);
  EXPECT_EQ(solver.minimise(problem).termination, Termination::undetermined);
  EXPECT_LT((problem.x - Eigen::Vector3d(3, 9, -4)).norm(), 1e-6);
  ASSERT_EQ(solver.undetermined().size(), 1U);
  EXPECT_EQ(solver.undetermined()[0], 1);
}

// The best x is at infinity.
TEST(DampedSolver, StopsWhenAParameterCeasesToMatter) {
  RootProblem problem(
      [](const Eigen::VectorXd& x) { return (1 + 1 / x.array().abs().sqrt()).eval(); },
      Eigen::VectorXd::Ones(1));
  const SolverSummary summary = DampedSolver(1).minimise(problem, {.cost_tolerance = 0.05});
  EXPECT_EQ(summary.termination, Termination::converged);
  EXPECT_LT(summary.final_cost, 1.05);
}

TEST(DampedSolver, SaysWhyItStopped) {
  DampedSolver solver(2);
  RootProblem slow(rosenbrock, Eigen::Vector2d(-1.2, 1));
  EXPECT_EQ(solver.minimise(slow, {.max_iterations = 1}).termination, Termination::iteration_limit);

  RootProblem wrong_partials(rosenbrock, Eigen::Vector2d(-1.2, 1));
  wrong_partials.sign = -1;
  EXPECT_EQ(solver.minimise(wrong_partials).termination, Termination::stalled);

  RootProblem broken(rosenbrock, Eigen::Vector2d(std::nan(""), 1));
  EXPECT_EQ(solver.minimise(broken).termination, Termination::not_finite);
}

}  // namespace
}  // namespace cometnav
