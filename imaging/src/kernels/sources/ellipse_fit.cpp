#include <array>
#include <cmath>
#include <numbers>
#include <span>

#include "kernels/sources/gaussian_fit.hpp"
#include "kernels/sources/shape.hpp"

namespace cometnav::imaging {
namespace {

constexpr double pixel_variance_px2 = 1.0 / 12;
constexpr double sharpest_variance_px2 = 0.25 * 0.25;
constexpr double fit_reach_sigmas = 3;

struct PixelNode {
  double x, y, weight;
};

// Gauss-Legendre rules over a pixel. A wide star needs none: a Gaussian stays one.
constexpr double two_point = 0.28867513459481287;
constexpr double three_point = 0.3872983346207417;
constexpr std::array<PixelNode, 1> centre_rule{{{0, 0, 1}}};
constexpr std::array<PixelNode, 4> two_by_two_rule{{{-two_point, -two_point, 0.25},
                                                    {two_point, -two_point, 0.25},
                                                    {-two_point, two_point, 0.25},
                                                    {two_point, two_point, 0.25}}};
constexpr std::array<PixelNode, 9> three_by_three_rule = [] {
  std::array<PixelNode, 9> rule{};
  for (int k = 0; k < 9; ++k) {
    const int i = k % 3 - 1;
    const int j = k / 3 - 1;
    rule[k] = {i * three_point, j * three_point, (i == 0 ? 8 : 5) * (j == 0 ? 8 : 5) / 324.0};
  }
  return rule;
}();

std::span<const PixelNode> rule_for(const Eigen::Matrix2d& shape_px2) {
  const double narrow_px = std::sqrt(std::max(0.0, axis_variances(shape_px2).least));
  if (narrow_px > 0.62) return centre_rule;
  if (narrow_px > 0.48) return two_by_two_rule;
  return three_by_three_rule;
}

/// peak exp(-(a dx^2 + 2 b dx dy + c dy^2) / 2), with the parameters peak, x, y, a, b, c.
class EllipseProblem final : public LeastSquaresProblem {
 public:
  using Estimate = Eigen::Matrix<double, 6, 1>;

  EllipseProblem(EllipseFitWorkspace& workspace, int pixels, std::span<const PixelNode> rule,
                 const Estimate& start, bool free_shape)
      : workspace_(workspace),
        pixels_(pixels),
        rule_(rule),
        parameters_(free_shape ? 6 : 3),
        estimate_(start) {}

  Eigen::Index parameters() const override { return parameters_; }

  void linearise(Srif& filter) override {
    evaluate(estimate_);
    filter.add(workspace_.equations.topLeftCorner(pixels_, parameters_),
               workspace_.equations.col(6).head(pixels_));
  }

  double cost_after(const Step& step) override {
    Estimate trial = estimate_;
    trial.head(parameters_) += step;
    const AxisVariances sharpness = axis_variances(symmetric_matrix(trial[3], trial[4], trial[5]));
    if (!(trial[0] > 0 && sharpness.least > 0 && sharpness.most < 2 / sharpest_variance_px2))
      return INFINITY;
    evaluate(trial);
    return workspace_.equations.col(6).head(pixels_).squaredNorm();
  }

  void apply(const Step& step) override { estimate_.head(parameters_) += step; }
  Eigen::Vector2d centre() const { return estimate_.segment<2>(1); }

 private:
  // The solver asks for the cost and then for the partials at the same place.
  void evaluate(const Estimate& at) {
    if (at == evaluated_) return;
    evaluated_ = at;
    if (parameters_ == 3) {
      fill_equations<3>(at);
    } else {
      fill_equations<6>(at);
    }
  }

  template <int Parameters>
  void fill_equations(const Estimate& at) {
    using Partials = Eigen::Matrix<double, Parameters, 1>;
    for (int k = 0; k < pixels_; ++k) {
      const FitPixel& pixel = workspace_.pixels[k];
      Partials sums = Partials::Zero();
      for (const PixelNode& node : rule_) {
        const double dx = pixel.x + node.x - at[1];
        const double dy = pixel.y + node.y - at[2];
        const double u = at[3] * dx + at[4] * dy;
        const double v = at[4] * dx + at[5] * dy;
        const double profile = node.weight * std::exp(static_cast<float>(-(u * dx + v * dy) / 2));
        sums +=
            profile * Estimate(1, u, v, -dx * dx / 2, -dx * dy, -dy * dy / 2).head<Parameters>();
      }
      workspace_.equations.row(k).head<Parameters>() = pixel.weight * at[0] * sums;
      workspace_.equations(k, 0) = pixel.weight * sums[0];
      workspace_.equations(k, 6) = pixel.weight * (pixel.value - at[0] * sums[0]);
    }
  }

  EllipseFitWorkspace& workspace_;
  int pixels_;
  std::span<const PixelNode> rule_;
  Eigen::Index parameters_;
  Estimate estimate_;
  Estimate evaluated_ = Estimate::Constant(NAN);
};

double gaussian_peak(double signal_dn, const Eigen::Matrix2d& shape_px2) {
  return signal_dn / (2 * std::numbers::pi * std::sqrt(shape_px2.determinant()));
}

int gather_fit_pixels(const Stamp& stamp, const WindowedMoments& start,
                      std::vector<FitPixel>& pixels) {
  const Eigen::Matrix2d inverse = clamp_axes(start.shape_px2, 0.4, INFINITY).inverse();
  int count = 0;
  for (int y = -stamp.radius.y(), k = 0; y <= stamp.radius.y(); ++y) {
    for (int x = -stamp.radius.x(); x <= stamp.radius.x(); ++x, ++k) {
      const Eigen::Vector2d offset = Eigen::Vector2d(x, y) - start.centroid.offset;
      if (offset.dot(inverse * offset) > fit_reach_sigmas * fit_reach_sigmas ||
          stamp.kinds[k] == StampPixel::unknown || stamp.kinds[k] == StampPixel::saturated)
        continue;
      const double value = stamp.values[k];
      pixels[count++] = {1.0 * x, 1.0 * y, value, 1 / std::sqrt(stamp.variance(value))};
    }
  }
  return count;
}

}  // namespace

std::optional<GaussianFit> fit_ellipse(const Stamp& stamp, const WindowedMoments& start,
                                       bool free_shape, DampedSolver& solver,
                                       EllipseFitWorkspace& workspace) {
  const int pixels = gather_fit_pixels(stamp, start, workspace.pixels);
  const int parameters = free_shape ? 6 : 3;
  if (pixels < parameters + 2) return std::nullopt;
  const std::span<const PixelNode> rule = rule_for(start.shape_px2);
  const double integrated_px2 = rule.size() > 1 ? pixel_variance_px2 : 0;
  const Eigen::Matrix2d shape =
      clamp_axes(start.shape_px2 - integrated_px2 * Eigen::Matrix2d::Identity(),
                 sharpest_variance_px2, INFINITY);
  const Eigen::Matrix2d inverse = shape.inverse();
  const Eigen::Vector2d& from = start.centroid.offset;
  EllipseProblem problem(workspace, pixels, rule,
                         {gaussian_peak(start.signal_dn, shape), from.x(), from.y(), inverse(0, 0),
                          inverse(0, 1), inverse(1, 1)},
                         free_shape);
  const SolverSummary summary = solver.minimise(
      problem, {.max_iterations = 12, .step_tolerance_sigmas = 0.3, .cost_tolerance = 1e-3});
  const Eigen::Vector2d moved = problem.centre() - from;
  Eigen::Matrix<double, 6, 6> covariance;
  if (summary.termination != Termination::converged ||
      moved.squaredNorm() > 0.25 + shape.trace() / 2 ||
      !solver.information().covariance(covariance))
    return std::nullopt;
  return GaussianFit{{problem.centre(), covariance.block<2, 2>(1, 1)},
                     summary.final_cost / (pixels - parameters)};
}

}  // namespace cometnav::imaging
