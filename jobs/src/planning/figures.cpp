#include <algorithm>

#include "cometnav/internal/planning_figures.hpp"
#include "cometnav/internal/statistics.hpp"

namespace cometnav::jobs {

Eigen::Vector3d orbit_axis_sigmas(const OrbitPoint& point, const OrbitPoint::Covariance& covariance,
                                  int first) {
  const Eigen::Vector3d radial = point.state.position_m.normalized();
  const Eigen::Vector3d momentum = radial.cross(point.state.velocity_m_s);
  const Eigen::Vector3d normal =
      momentum.isZero(0) ? radial.unitOrthogonal() : momentum.normalized();
  const auto sigma = [&](const Eigen::Vector3d& along) {
    return std::sqrt(std::max(0.0, along.dot(covariance.block<3, 3>(first, first) * along)));
  };
  return {sigma(radial), sigma(normal.cross(radial)), sigma(normal)};
}

double typical_position_sigma_m(const OrbitSolution& solution) {
  std::vector<double> sigmas_m;
  for (const OrbitPoint& point : solution.trajectory) {
    if (!point.predicted) sigmas_m.push_back(position_sigma_m(point.covariance));
  }
  return sigmas_m.empty() ? 0 : internal::median(sigmas_m);
}

const OrbitPoint& last_fitted_point(const OrbitSolution& solution) {
  const auto ahead = std::ranges::find_if(solution.trajectory, &OrbitPoint::predicted);
  return ahead == solution.trajectory.begin() ? *ahead : ahead[-1];
}

}  // namespace cometnav::jobs
