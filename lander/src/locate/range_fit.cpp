#include "locate/range_fit.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <Eigen/Cholesky>

#include "cometnav/internal/statistics.hpp"

namespace cometnav {
inline namespace lander {
namespace {

constexpr double place_sigma_in_edges = 0.3;
constexpr double height_sigma_share = 0.5;  // of that across the facet
constexpr double wrong_range_sigmas = 4.5;

}  // namespace

RangeFit::RangeFit(const SiteScenario& scenario, const Sky& sky, double edge_m)
    : bias_sigma_m_(scenario.range_bias_sigma_m), place_sigma_m_(place_sigma_in_edges * edge_m) {
  for (const Ranging& each : scenario.ranges) {
    ranges_.push_back(
        {sky.orbiter_m(each.time), each.range_m,
         each.tolerance_m / (each.is_soft ? sigmas_in_tolerance : std::numbers::sqrt3)});
  }
}

RangeFit::Outcome RangeFit::at(const Eigen::Vector3d& place_m,
                               const Eigen::Vector3d& normal) const {
  if (ranges_.empty()) return {};
  std::vector<double> residuals_m;
  residuals_m.reserve(ranges_.size());
  for (const Range& each : ranges_)
    residuals_m.push_back(each.range_m - (each.orbiter_m - place_m).norm());
  const double most_bias_m = wrong_range_sigmas * bias_sigma_m_;
  const double usual_m =
      std::clamp(internal::median(std::vector(residuals_m)), -most_bias_m, most_bias_m);

  // The normal equations of the four unknowns, each in units of its a priori sigma.
  Outcome outcome;
  Eigen::Matrix4d information = Eigen::Matrix4d::Identity();
  Eigen::Vector4d pull = Eigen::Vector4d::Zero();
  double squares = 0;
  for (std::size_t k = 0; k < ranges_.size(); ++k) {
    const double sigma_m = ranges_[k].sigma_m;
    if (std::abs(residuals_m[k] - usual_m) >
        wrong_range_sigmas * std::hypot(sigma_m, place_sigma_m_)) {
      outcome.outliers.push_back(k);
      continue;
    }
    Eigen::Vector4d partials;
    const Eigen::Vector3d way = (place_m - ranges_[k].orbiter_m).normalized();
    partials << place_sigma_m_ / sigma_m *
                    (way - (1 - height_sigma_share) * normal.dot(way) * normal),
        bias_sigma_m_ / sigma_m;
    information += partials * partials.transpose();
    pull += partials * residuals_m[k] / sigma_m;
    squares += std::pow(residuals_m[k] / sigma_m, 2);
  }
  const Eigen::LLT<Eigen::Matrix4d> root(information);
  const auto cost_of = [](std::size_t wrong) {
    return static_cast<double>(wrong) * wrong_range_sigmas * wrong_range_sigmas / 2;
  };
  outcome.log_likelihood =
      -std::min(cost_of(ranges_.size()),
                cost_of(outcome.outliers.size()) + (squares - pull.dot(root.solve(pull))) / 2);
  return outcome;
}

}  // namespace lander
}  // namespace cometnav
