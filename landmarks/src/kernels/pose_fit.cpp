#include "kernels/pose_fit.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/Geometry>

#include "cometnav/internal/robust_loss.hpp"
#include "cometnav/internal/statistics.hpp"

#include "kernels/pose_change.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

constexpr int reweighting_rounds = 8;
constexpr int least_sightings = 3;
constexpr double unseen_residual_px = 1e6;

constexpr double inlier_chi2 = 11.83;  // 99.73 %, with two degrees of freedom
constexpr double tukey_chi2 = 25;

double chi_squared(const Eigen::Vector2d& residual, const Eigen::Matrix2d& covariance) {
  return residual.dot(covariance.inverse() * residual);
}

Eigen::Vector2d residual_of(const Camera& camera, const Pose& pose, const PointSighting& sighting) {
  const auto pixel = camera.project(pose.to_camera(sighting.point_m));
  if (!pixel) return Eigen::Vector2d::Constant(unseen_residual_px);
  return sighting.pixel - *pixel;
}

class PoseProblem final : public LeastSquaresProblem {
 public:
  PoseProblem(const Camera& camera, std::span<const PointSighting> sightings,
              std::span<const double> weights, const PosePrior& prior, Pose& pose)
      : camera_(camera), sightings_(sightings), weights_(weights), prior_(prior), pose_(pose) {}

  Eigen::Index parameters() const override { return 6; }

  void linearise(Srif& filter) override {
    const PoseChange offsets = pose_change(pose_, prior_.pose);
    for (int k = 0; k < 6; ++k) filter.add_prior(k, offsets(k), sigmas()(k));
    for (std::size_t k = 0; k < sightings_.size(); ++k) {
      const auto [pixel, partials] = project_point(camera_, pose_, sightings_[k].point_m);
      if (weights_[k] == 0 || !pixel) continue;
      filter.add_pair(partials, sightings_[k].pixel - *pixel,
                      sightings_[k].covariance_px2 / weights_[k]);
    }
  }

  double cost_after(const Step& step) override {
    const Pose pose = changed_pose(pose_, step);
    double cost = pose_change(pose, prior_.pose).cwiseQuotient(sigmas()).squaredNorm();
    for (std::size_t k = 0; k < sightings_.size(); ++k) {
      cost += weights_[k] *
              chi_squared(residual_of(camera_, pose, sightings_[k]), sightings_[k].covariance_px2);
    }
    return cost;
  }

  void apply(const Step& step) override { pose_ = changed_pose(pose_, step); }

 private:
  PoseChange sigmas() const {
    PoseChange sigmas = PoseChange::Constant(prior_.pointing_sigma_rad);
    sigmas.head<3>().setConstant(prior_.position_sigma_m);
    return sigmas;
  }

  const Camera& camera_;
  std::span<const PointSighting> sightings_;
  std::span<const double> weights_;
  const PosePrior& prior_;
  Pose& pose_;
};

}  // namespace

PoseFitter::PoseFitter(std::size_t max_sightings)
    : solver_(6), residuals_px_(max_sightings), weights_(max_sightings), scratch_(max_sightings) {}

double PoseFitter::median_of_scratch(std::size_t count) {
  return internal::median(std::span(scratch_).first(count));
}

void PoseFitter::remove_median_offset(std::size_t count) {
  for (int axis = 0; axis < 2; ++axis) {
    for (std::size_t k = 0; k < count; ++k) scratch_[k] = residuals_px_[k](axis);
    const double offset = median_of_scratch(count);
    for (std::size_t k = 0; k < count; ++k) residuals_px_[k](axis) -= offset;
  }
}

// Sets the weights from the residuals, and returns the variance factor. The last round keeps or
// drops each sighting whole, so that the covariance is that of a plain fit.
double PoseFitter::reweigh(std::span<const PointSighting> sightings, bool final_round) {
  for (std::size_t k = 0; k < sightings.size(); ++k) {
    weights_[k] = scratch_[k] = chi_squared(residuals_px_[k], sightings[k].covariance_px2);
  }
  const double factor =
      std::max(1.0, median_of_scratch(sightings.size()) / internal::median_chi2_of_a_pair);
  for (double& weight : std::span(weights_).first(sightings.size())) {
    const double chi2 = weight / factor;
    weight = (final_round ? static_cast<double>(chi2 < inlier_chi2)
                          : internal::tukey_weight(chi2, tukey_chi2)) /
             factor;
  }
  return factor;
}

PoseSolution PoseFitter::fit(const Camera& camera, std::span<const PointSighting> sightings,
                             const PosePrior& prior, const Pose& start) {
  sightings = sightings.first(std::min(sightings.size(), weights_.size()));
  std::fill(weights_.begin(), weights_.end(), 0);
  PoseSolution solution{.pose = start};
  if (sightings.size() < least_sightings) return solution;

  const auto update_residuals = [&] {
    for (std::size_t k = 0; k < sightings.size(); ++k) {
      residuals_px_[k] = residual_of(camera, solution.pose, sightings[k]);
    }
  };
  update_residuals();
  remove_median_offset(sightings.size());
  PoseProblem problem(camera, sightings, weights_, prior, solution.pose);
  for (int round = 1; round <= reweighting_rounds; ++round) {
    solution.variance_factor = reweigh(sightings, round == reweighting_rounds);
    const SolverSummary summary =
        solver_.minimise(problem, {.max_iterations = 10, .step_tolerance_sigmas = 0.02});
    if (summary.termination == Termination::not_finite) return solution;
    update_residuals();
    // The same residuals would only give the same weights again.
    if (summary.iterations == 0 && round > 1) round = std::max(round, reweighting_rounds - 1);
  }
  solution.inliers = static_cast<int>(
      std::count_if(weights_.begin(), weights_.end(), [](double weight) { return weight > 0; }));
  solution.found =
      solution.inliers >= least_sightings && solver_.information().covariance(solution.covariance);
  return solution;
}

}  // namespace landmarks
}  // namespace cometnav
