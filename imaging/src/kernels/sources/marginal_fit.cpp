#include <array>
#include <cmath>
#include <numbers>

#include "kernels/sources/gaussian_fit.hpp"

namespace cometnav::imaging {
namespace {

using Marginal = Eigen::Matrix<double, 5, 1>;

/// Its parameters are the signal, the centre and the logarithm of the sigma.
class MarginalProblem final : public LeastSquaresProblem {
 public:
  MarginalProblem(const Marginal& sums, const Marginal& variances, const Eigen::Vector3d& start)
      : sums_(sums), weights_(variances.array().rsqrt()), start_(start), estimate_(start) {}

  Eigen::Index parameters() const override { return 3; }
  void linearise(Srif& filter) override {
    const Equations all = equations(estimate_);
    filter.add(all.leftCols<3>(), all.col(3));
  }
  double cost_after(const Step& step) override {
    return equations(estimate_ + step).col(3).squaredNorm();
  }
  void apply(const Step& step) override { estimate_ += step; }
  double centre() const { return estimate_[1]; }

 private:
  using Equations = Eigen::Matrix<double, 6, 4>;

  // The last is a loose prior on the sigma, which a faint or very sharp star leaves open.
  Equations equations(const Eigen::Vector3d& at) const {
    constexpr double prior_weight = 2;
    const double sigma = std::exp(at[2]);
    std::array<Eigen::Array3d, 6> edges;  // the integral up to each, and its partials
    for (int k = 0; k < 6; ++k) {
      const double z = (k - 2.5 - at[1]) / sigma;
      const double density = std::exp(-z * z / 2) / std::sqrt(2 * std::numbers::pi);
      edges[k] = {std::erf(z / std::numbers::sqrt2) / 2, -at[0] * density / sigma,
                  -at[0] * density * z};
    }
    Equations all;
    for (int k = 0; k < 5; ++k) {
      all.row(k).head<3>() = weights_[k] * (edges[k + 1] - edges[k]);
      all(k, 3) = weights_[k] * sums_[k] - at[0] * all(k, 0);
    }
    all.row(5) << 0, 0, prior_weight, prior_weight * (start_[2] - at[2]);
    return all;
  }

  Marginal sums_;
  Marginal weights_;
  Eigen::Vector3d start_;
  Eigen::Vector3d estimate_;
};

}  // namespace

std::optional<GaussianFit> fit_marginals(const Stamp& stamp, const WindowedMoments& start,
                                         DampedSolver& solver) {
  GaussianFit fit{{Eigen::Vector2d::Zero(), Eigen::Matrix2d::Zero()}};
  for (const int axis : {0, 1}) {
    Marginal sums = Marginal::Zero();
    for (int k = 0; k < 25; ++k) {
      sums[axis == 0 ? k % 5 : k / 5] += stamp.values[stamp.index(k % 5 - 2, k / 5 - 2)];
    }
    const Marginal variances =
        sums.unaryExpr([&](double sum) { return 4 * stamp.sky_variance + stamp.variance(sum); });
    const double variance_px2 = std::max(start.shape_px2(axis, axis) - 1.0 / 12, 0.09);
    MarginalProblem problem(sums, variances,
                            {sums.sum(), start.centroid.offset[axis], std::log(variance_px2) / 2});
    const SolverSummary summary =
        solver.minimise(problem, {.max_iterations = 12, .step_tolerance_sigmas = 0.1});
    Eigen::Matrix3d covariance;
    if (summary.termination != Termination::converged || std::abs(problem.centre()) > 1.5 ||
        !solver.information().covariance(covariance))
      return std::nullopt;
    fit.centroid.offset[axis] = problem.centre();
    fit.centroid.covariance_px2(axis, axis) = covariance(1, 1);
    fit.misfit += summary.final_cost / 4;
  }
  return fit;
}

}  // namespace cometnav::imaging
