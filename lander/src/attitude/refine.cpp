#include "attitude/refine.hpp"

#include <Eigen/Geometry>

#include "cometnav/internal/numeric_problem.hpp"
#include "cometnav/internal/rotation.hpp"

namespace cometnav {
inline namespace lander {
namespace {

// The unknowns: a turn of the last estimate (3), the spin's angle over half the span, then the
// offset (3) and the gains in units of their prior sigmas. A turn is held within about this much,
// which leaves a large sigma, and no failure, about an axis that the readings do not fix.
constexpr double loose_turn_rad = 2;
constexpr int first_nuisance = 4;

class AttitudeRefinement {
 public:
  AttitudeRefinement(const AttitudeReadings& readings, const AttitudeState& start)
      : readings_(readings),
        scenario_(readings.scenario()),
        base_(start),
        unknowns_(Eigen::VectorXd::Zero(first_nuisance + 3 + start.gains.size())),
        solver_(unknowns_.size()) {
    const double sigma_nt = scenario_.field.offset_sigma_nt;
    if (sigma_nt > 0) unknowns_.segment<3>(first_nuisance) = start.offset_nt / sigma_nt;
  }

  void round(double blur) {
    uses_.clear();
    const AttitudeState state = state_at(unknowns_);
    for (const ScalarReading& reading : readings_.all())
      uses_.push_back(readings_.judge(state, reading, blur).use);
    NumericProblem problem(unknowns_, [&](const Eigen::VectorXd& x) { return residuals(x, blur); });
    solver_.minimise(problem, {.max_iterations = 6, .step_tolerance_sigmas = 0.05});
    unknowns_ = problem.estimate();
    base_ = state_at(unknowns_);
    unknowns_.head<first_nuisance>().setZero();
  }

  RefinedAttitude result() const {
    RefinedAttitude refined{base_, unknowns_.squaredNorm() + axis_prior_cost(scenario_, base_, 0)};
    for (const ScalarReading& reading : readings_.all())
      refined.cost += readings_.judge(base_, reading, 0).cost;
    Eigen::MatrixXd covariance(unknowns_.size(), unknowns_.size());
    if (!solver_.information().covariance(covariance)) refined.cost = INFINITY;
    const Eigen::Vector4d scales(1, 1, 1, rate_scale());
    refined.covariance =
        scales.asDiagonal() * covariance.topLeftCorner<4, 4>() * scales.asDiagonal();
    return refined;
  }

 private:
  double rate_scale() const {
    return scenario_.spin ? 1 / std::max(readings_.half_span_s(), 1.0) : 0;
  }

  AttitudeState state_at(const Eigen::VectorXd& x) const {
    const Eigen::Vector3d turn = x.head<3>();
    return {internal::rotation_by(turn) * base_.reference_from_lander,
            base_.spin_rate_rad_s + rate_scale() * x(3),
            1 + scenario_.currents.gain_sigma * x.tail(base_.gains.size()).array(),
            scenario_.field.offset_sigma_nt * x.segment<3>(first_nuisance)};
  }

  Eigen::VectorXd residuals(const Eigen::VectorXd& x, double blur) const {
    const AttitudeState state = state_at(x);
    const auto count = std::ssize(uses_);
    Eigen::VectorXd values = Eigen::VectorXd::Zero(count + x.size() + 3);
    for (Eigen::Index k = 0; k < count; ++k) {
      if (uses_[k] == AttitudeFit::Use::rejected) continue;
      const ScalarReading& reading = readings_.all()[k];
      values(k) =
          (reading.value - readings_.shaded(reading, readings_.ideal(state, reading), uses_[k])) /
          readings_.sigma(reading, blur);
    }
    values.segment(count, x.size()) = -x;
    values.segment<first_nuisance>(count) /= loose_turn_rad;
    if (scenario_.spin && scenario_.spin->axis) {
      values.tail<3>() = (*scenario_.spin->axis - state.reference_from_lander.col(2)) /
                         scenario_.spin->axis_sigma_rad;
    }
    return values;
  }

  const AttitudeReadings& readings_;
  const AttitudeScenario& scenario_;
  AttitudeState base_;
  Eigen::VectorXd unknowns_;
  std::vector<AttitudeFit::Use> uses_;
  DampedSolver solver_;
};

}  // namespace

double axis_prior_cost(const AttitudeScenario& scenario, const AttitudeState& state, double blur) {
  if (!scenario.spin || !scenario.spin->axis) return 0;
  return ((*scenario.spin->axis - state.reference_from_lander.col(2)) /
          (scenario.spin->axis_sigma_rad + blur))
      .squaredNorm();
}

RefinedAttitude refine_attitude(const AttitudeReadings& readings, const AttitudeState& start) {
  AttitudeRefinement refinement(readings, start);
  for (const double blur : {0.3, 0.15, 0.07, 0.03, 0.01, 0.0, 0.0}) refinement.round(blur);
  return refinement.result();
}

}  // namespace lander
}  // namespace cometnav
