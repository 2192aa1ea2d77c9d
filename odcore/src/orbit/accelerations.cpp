// The size of each force on the spacecraft along a trajectory (Godard et al. 2015, figure 6).
#include <algorithm>

#include <fmt/format.h>

#include "cometnav/internal/force_terms.hpp"

#include "filter/parallel.hpp"
#include "kernels/system_forces.hpp"
#include "orbit/flight.hpp"
#include "orbit/results.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

constexpr Eigen::Index points_in_force_slice = 256;

using NamedAccelerations = std::vector<std::pair<std::string, Eigen::Vector3d>>;

// The list is the same at every point.
NamedAccelerations accelerations_at(const Dynamics& dynamics, const Eigen::VectorXd& coefficients,
                                    const OrbitPoint& point, BodyGravity& gravity) {
  namespace index = coefficient_index;
  const Situation now = situation_of(point.time, point.state);
  const auto of = [&](const ForceModel& force, Eigen::Index first) {
    const std::span all(coefficients.data(), coefficients.size());
    return force.acceleration({now, all.subspan(first), point.time}, nullptr);
  };
  const Eigen::Vector3d central =
      -coefficients(index::gm) / std::pow(now.position_m.norm(), 3) * now.position_m;
  NamedAccelerations all{{"point_mass", central}};
  gravity.set_harmonics(coefficients);
  if (dynamics.field || harmonic_degree(dynamics) > 0)
    all.emplace_back("gravity_field", of(gravity, 0) - central);
  if (dynamics.sun && dynamics.solar_tide) all.emplace_back("solar_tide", of(SolarTide(), 0));
  if (dynamics.sun && !dynamics.third_bodies.empty()) {
    Eigen::Vector3d& sum = all.emplace_back("third_bodies", Eigen::Vector3d::Zero()).second;
    for (const ThirdBody& body : dynamics.third_bodies) {
      sum += tidal_acceleration(body.gm_m3_s2, now.position_m,
                                now.sun_m + body.from_sun.at(now.time).position_m);
    }
  }
  const Spacecraft* craft = dynamics.spacecraft ? &*dynamics.spacecraft : nullptr;
  if (has_solar_pressure(dynamics)) {
    all.emplace_back("solar_pressure",
                     of(SolarPressure(*craft, dynamics.shadow_radius_m), index::srp_scale));
  }
  if (has_drag(dynamics)) {
    const ComaSeries* series = dynamics.coma_series ? &*dynamics.coma_series : nullptr;
    all.emplace_back("drag", of(ComaDrag(craft, dynamics.coma, series), index::drag_scale));
  }
  if (dynamics.sun) {
    const Eigen::Vector3d sizes_m_s2 =
        coefficients.segment<3>(index::outgassing) + added_at(dynamics.outgassing_m_s2, now.time);
    const Trajectory::State comet{point.state.comet_position_m, point.state.comet_velocity_m_s};
    all.emplace_back("outgassing", Eigen::Vector3d::Zero());
    if (!sizes_m_s2.isZero(0)) {
      all.back().second =
          Outgassing(comet, sizes_m_s2, coefficients(index::outgassing_delay)).acceleration_m_s2;
    }
  }
  all.emplace_back("stochastic", coefficients.segment<3>(index::acceleration));
  Eigen::Index next = first_added_coefficient(dynamics);
  for (const auto& force : dynamics.forces) {
    all.emplace_back(fmt::format("added_force_{}", &force - dynamics.forces.data() + 1),
                     of(*force, next));
    next += std::ssize(force->coefficients());
  }
  return all;
}

}  // namespace

void list_accelerations(const BatchProblem& problem, OrbitSolution& solution) {
  const OrbitModel& model = problem.model;
  const std::vector<OrbitPoint>& points = solution.trajectory;
  if (points.empty()) return;
  const auto at = [&](const OrbitPoint& point, BodyGravity& gravity) {
    return accelerations_at(model.dynamics,
                            coefficients_at(model, problem.estimate.values, point.time), point,
                            gravity);
  };
  solution.gm_m3_s2 =
      coefficients_at(model, problem.estimate.values, points.front().time)(coefficient_index::gm);
  BodyGravity first_gravity(model.dynamics, {});
  for (const auto& [name, value] : at(points.front(), first_gravity))
    solution.accelerations.push_back({name, std::vector<double>(points.size())});
  for_each_slice(std::ssize(points), points_in_force_slice,
                 [&](Eigen::Index first, Eigen::Index count) {
                   BodyGravity gravity(model.dynamics, {});
                   for (Eigen::Index k = first; k < first + count; ++k) {
                     const NamedAccelerations all = at(points[k], gravity);
                     for (std::size_t force = 0; force < all.size(); ++force)
                       solution.accelerations[force].sizes_m_s2[k] = all[force].second.norm();
                   }
                 });
  std::erase_if(solution.accelerations, [](const AccelerationSeries& series) {
    return std::ranges::max(series.sizes_m_s2) == 0;
  });
}

}  // namespace odcore
}  // namespace cometnav
