#include "kernels/comet_motion.hpp"

#include <cmath>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/rotation.hpp"
#include "cometnav/internal/two_body.hpp"

#include "kernels/axes.hpp"

namespace cometnav {
inline namespace odcore {

InertiaList listed_inertia(const Eigen::Matrix3d& tensor) {
  return {tensor(0, 0), tensor(1, 1), tensor(2, 2), tensor(0, 1), tensor(0, 2), tensor(1, 2)};
}

Eigen::Matrix3d inertia_tensor(const InertiaList& listed) {
  return Eigen::Matrix3d{{listed[0], listed[3], listed[4]},
                         {listed[3], listed[1], listed[5]},
                         {listed[4], listed[5], listed[2]}};
}

Eigen::Matrix<double, 5, 6> degree_2_from_inertia(double reference_radius_m) {
  const Eigen::Matrix<double, 5, 6> factors{{0.5, 0.5, -1, 0, 0, 0},
                                            {0, 0, 0, 0, -1, 0},
                                            {0, 0, 0, 0, 0, -1},
                                            {-0.25, 0.25, 0, 0, 0, 0},
                                            {0, 0, 0, -0.5, 0, 0}};
  return factors / (reference_radius_m * reference_radius_m);
}

RigidBody::RigidBody(const Eigen::Matrix3d& inertia_m2)
    : inertia_(inertia_m2), inverse_(inertia_m2.inverse()) {}

Eigen::Vector3d RigidBody::spin_rate(const Eigen::Vector3d& spin,
                                     const Eigen::Vector3d& torque) const {
  return inverse_ * (torque - spin.cross(inertia_ * spin));
}

Eigen::Matrix3d RigidBody::by_spin(const Eigen::Vector3d& spin) const {
  return inverse_ *
         (internal::cross_matrix(inertia_ * spin) - internal::cross_matrix(spin) * inertia_);
}

Eigen::Matrix<double, 3, 6> RigidBody::by_inertia(const Eigen::Vector3d& spin,
                                                  const Eigen::Vector3d& spin_rate) const {
  Eigen::Matrix<double, 3, 6> partials;
  for (int k = 0; k < 6; ++k) {
    const Eigen::Matrix3d change = inertia_tensor(InertiaList::Unit(k));
    partials.col(k) = -inverse_ * (change * spin_rate + spin.cross(change * spin));
  }
  return partials;
}

// The Schwarzschild term is GM / (c^2 r^3) [(4 GM / r - v^2) r + 4 (r.v) v].
Eigen::Vector3d solar_gravity(const Trajectory::State& comet, bool relativity,
                              ForcePartials* partials) {
  const auto& [r, v] = comet;
  const double square = r.squaredNorm();
  const double potential = sun_gm_m3_s2 / std::sqrt(square);
  const double scale =
      relativity ? potential / (square * speed_of_light_m_s * speed_of_light_m_s) : 0;
  const double along_r = 4 * potential - v.squaredNorm();
  const Eigen::Vector3d correction = scale * (along_r * r + 4 * r.dot(v) * v);
  if (partials != nullptr) {
    const Eigen::Matrix3d identity = Eigen::Matrix3d::Identity();
    partials->by_position += point_mass_gradient(sun_gm_m3_s2, r) +
                             scale * (along_r * identity + 4 * v * v.transpose()) -
                             (3 * correction + 4 * scale * potential * r) * r.transpose() / square;
    partials->by_velocity +=
        scale * (4 * r.dot(v) * identity + 4 * v * r.transpose() - 2 * r * v.transpose());
  }
  return correction - potential / square * r;
}

// g(r) = alpha (r / r0)^-m (1 + (r / r0)^n)^-k, for water ice; it is 1 at 1 au.
Outgassing::Outgassing(const Trajectory::State& comet, const Eigen::Vector3d& sizes_m_s2,
                       double delay_s) {
  constexpr double alpha = 0.1112620426;
  constexpr double r0_m = 2.808 * astronomical_unit_m;
  constexpr double m = 2.15;
  constexpr double n = 5.093;
  constexpr double k = 4.6142;
  const TwoBodyArc earlier(sun_gm_m3_s2, comet, -delay_s);
  const double ratio = earlier.distance_m() / r0_m;
  const double power = std::pow(ratio, n);
  const double g = alpha * std::pow(ratio, -m) * std::pow(1 + power, -k);
  const OrbitAxes axes(comet.position_m, comet.velocity_m_s);
  acceleration_m_s2 = g * axes.j2000_from_orbit() * sizes_m_s2;

  const Eigen::Vector3d by_distance =
      -(m + k * n * power / (1 + power)) / earlier.distance_m() * acceleration_m_s2;
  const auto distance = earlier.distance_partials();
  partials.by_position = by_distance * distance.by_position;
  partials.by_velocity = by_distance * distance.by_velocity;
  axes.add_partials(g * sizes_m_s2, partials);
  by_sizes_and_delay << g * axes.j2000_from_orbit(), -distance.by_interval * by_distance;
}

}  // namespace odcore
}  // namespace cometnav
