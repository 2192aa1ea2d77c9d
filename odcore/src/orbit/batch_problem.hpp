// The whole run as one least-squares problem: its estimate, its residuals and its equations.
#pragma once

#include <string>
#include <vector>

#include "cometnav/internal/linear_problem.hpp"

#include "orbit/model.hpp"

namespace cometnav {
inline namespace odcore {

struct OrbitEstimate {
  Eigen::VectorXd values;                    ///< Of every parameter.
  std::vector<Eigen::Vector3d> landmarks_m;  ///< Of OrbitModel::landmarks.
};

struct Weights {
  std::vector<double> sigma_scales;  ///< Of each group, then of the longer passes.
  std::vector<bool> edited;          ///< Of each residual; the same for those of one measurement.
  double matching_slack = 1;         ///< Multiplies the sigmas of the matching.
};

struct Evaluation {
  double cost = 0;      ///< Infinite if there is a failure.
  std::string failure;  ///< Why the residuals could not be computed.
  double largest_gap_m = 0;
  std::vector<double> residuals;
  /// Decorrelated, and over the sigmas as stated: before any scale.
  std::vector<double> whitened;
};

class BatchProblem {
 public:
  /// Starts from a first guess of the arcs. The model must outlive this.
  explicit BatchProblem(const OrbitModel& laid_out);
  /// Where a fit of the same run stands, for a model with more parameters.
  BatchProblem(const OrbitModel& amended, const BatchProblem& fitted);

  /// Arcs are flown in parallel.
  Evaluation evaluate(const OrbitEstimate& trial) const { return evaluate(trial, nullptr); }
  /// At the current estimate, where `evaluate` must have no failure.
  LinearProblem linearise() const;
  /// After a correction of BlockSrif's unknowns.
  OrbitEstimate moved(const Eigen::VectorXd& correction) const;

  const OrbitModel& model;
  const Eigen::VectorXd first_values;
  OrbitEstimate estimate;
  Weights weights;

 private:
  Evaluation evaluate(const OrbitEstimate& trial, LinearProblem* equations) const;
};

/// The cost of the a priori information and the constraints. Also gives their equations, if asked.
double evaluate_priors(const OrbitModel& model, const OrbitEstimate& trial, const Weights& weights,
                       LinearProblem* equations);

}  // namespace odcore
}  // namespace cometnav
