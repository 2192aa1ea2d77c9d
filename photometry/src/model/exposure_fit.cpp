#include <cmath>

#include "cometnav/internal/numeric_problem.hpp"
#include "cometnav/photometry/photometry_model.hpp"

namespace cometnav {

double FlownExposure::peak_radiance(const CameraResponse& camera) const {
  const double sun_au = sun_distance_m / astronomical_unit_m;
  return (peak_dn - camera.background_dn) * sun_au * sun_au / (camera.constant * exposure_s);
}

ExposureFit fit_exposure(std::span<const FlownExposure> flown, const CameraResponse& camera,
                         const ExposureParameters& start, bool fit_alpha0) {
  const Eigen::Index count = fit_alpha0 ? 3 : 2;
  const Eigen::Index rows = std::ssize(flown);
  ExposureFit fit{.parameters = start};
  if (rows <= count) return fit;

  // Each parameter is a factor exp(x) on its start, which keeps it positive.
  const auto parameters_at = [&](const Eigen::VectorXd& x) {
    return ExposureParameters{start.k0 * std::exp(x(0)), start.beta0_rad * std::exp(x(1)),
                              start.alpha0_rad * (fit_alpha0 ? std::exp(x(2)) : 1),
                              start.albedo_max};
  };
  NumericProblem problem(Eigen::VectorXd::Zero(count), [&](const Eigen::VectorXd& x) {
    const ExposureParameters trial = parameters_at(x);
    Eigen::VectorXd residuals(rows);
    for (Eigen::Index k = 0; k < rows; ++k) {
      residuals(k) =
          std::log(flown[k].peak_radiance(camera) / trial.peak_radiance(flown[k].phase_rad));
    }
    return residuals;
  });
  DampedSolver solver(count);
  const SolverSummary summary = solver.minimise(problem, {.step_tolerance_sigmas = 1e-5});
  fit.termination = summary.termination;
  fit.parameters = parameters_at(problem.estimate());
  fit.scatter = std::sqrt(summary.final_cost / static_cast<double>(rows - count));

  Eigen::MatrixXd covariance(count, count);
  if (!solver.information().covariance(covariance)) return fit;
  const Eigen::VectorXd relative = fit.scatter * covariance.diagonal().cwiseSqrt();
  // Differences leave rounding error where the partials are dependent, so the pivots miss that.
  if (covariance.diagonal().maxCoeff() > 1e8) fit.termination = Termination::undetermined;
  fit.sigmas = {fit.parameters.k0 * relative(0), fit.parameters.beta0_rad * relative(1),
                fit_alpha0 ? fit.parameters.alpha0_rad * relative(2) : 0, 0};
  return fit;
}

}  // namespace cometnav
