// A small least-squares problem from its residuals alone, with partials by central differences.
// It allocates, so it is for ground code.
#pragma once

#include <functional>
#include <utility>

#include "cometnav/odcore/damped_solver.hpp"

namespace cometnav {
inline namespace odcore {

class NumericProblem : public LeastSquaresProblem {
 public:
  /// Observed minus computed, over its sigma.
  using Residuals = std::function<Eigen::VectorXd(const Eigen::VectorXd& parameters)>;

  /// `difference_step` should be small against the scale on which each parameter matters.
  NumericProblem(Eigen::VectorXd start, Residuals residuals, double difference_step = 1e-5)
      : estimate_(std::move(start)), residuals_(std::move(residuals)), step_(difference_step) {}

  const Eigen::VectorXd& estimate() const { return estimate_; }

  Eigen::Index parameters() const override { return estimate_.size(); }

  void linearise(Srif& filter) override {
    const Eigen::VectorXd residuals = residuals_(estimate_);
    Eigen::MatrixXd partials(residuals.size(), parameters());
    for (Eigen::Index j = 0; j < parameters(); ++j) {
      const Eigen::VectorXd nudge = step_ * Eigen::VectorXd::Unit(parameters(), j);
      partials.col(j) =
          (residuals_(estimate_ - nudge) - residuals_(estimate_ + nudge)) / (2 * step_);
    }
    filter.add(partials, residuals);
  }

  double cost_after(const Step& step) override {
    return residuals_(estimate_ + step).squaredNorm();
  }
  void apply(const Step& step) override { estimate_ += step; }

 private:
  Eigen::VectorXd estimate_;
  Residuals residuals_;
  double step_;
};

}  // namespace odcore
}  // namespace cometnav
