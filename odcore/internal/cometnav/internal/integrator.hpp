// The suite's one integrator: the explicit Runge-Kutta pair DOP853 (Hairer, Norsett and Wanner
// 1993), of order 8, with adaptive steps and dense output of order 7. It is for smooth problems
// that are not stiff: stop and start again at a manoeuvre. It runs forwards or backwards.
// Part of cometnav::odcore_kernels: only the constructor allocates.
#pragma once

#include <limits>

#include <Eigen/Core>

namespace cometnav {
inline namespace odcore {

class DifferentialEquation {
 public:
  virtual ~DifferentialEquation() = default;
  virtual void rate(double time, const Eigen::Ref<const Eigen::VectorXd>& state,
                    Eigen::Ref<Eigen::VectorXd> derivative) = 0;
};

/// The solution over one step. Copy it to keep it.
struct DenseStep {
  double start = 0;
  double end = 0;
  Eigen::Matrix<double, Eigen::Dynamic, 8> coefficients;

  void state_at(double time, Eigen::Ref<Eigen::VectorXd> state) const;
};

struct IntegratorOptions {
  /// The error of a step, in each element, is held to about absolute + relative |element|.
  double relative_tolerance = 1e-12;
  double first_step = 1;
  double longest_step = std::numeric_limits<double>::infinity();
};

class Integrator {
 public:
  /// One tolerance for each element of the state; an infinite one leaves that element unchecked.
  explicit Integrator(const Eigen::Ref<const Eigen::VectorXd>& absolute_tolerances,
                      const IntegratorOptions& options = {});

  /// The equation must outlive the steps.
  void start(DifferentialEquation& equation, double time,
             const Eigen::Ref<const Eigen::VectorXd>& state);

  /// One step towards `end`, and not past it. False, with nothing changed, if no step meets the
  /// tolerance: at a singularity, or where the rate is not finite.
  [[nodiscard]] bool step_towards(double end);

  double time() const { return time_; }
  const Eigen::VectorXd& state() const { return state_; }
  const Eigen::VectorXd& rate() const { return rate_; }

  /// Of the last step. The first call after a step costs three more evaluations.
  const DenseStep& dense_step();

 private:
  void combine_stages(const double* start, int count, const double* weights, double step,
                      Eigen::Index size);
  double attempt(double step);

  DifferentialEquation* equation_ = nullptr;
  IntegratorOptions options_;
  Eigen::VectorXd tolerances_, state_, rate_, earlier_state_, trial_, scale_;
  Eigen::Matrix<double, Eigen::Dynamic, 16> stages_;
  double time_ = 0;
  double next_step_ = 0;
  DenseStep dense_;
  bool dense_is_current_ = false;
};

}  // namespace odcore
}  // namespace cometnav
