#include "rigid/impulses.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/Geometry>

namespace cometnav {
inline namespace lander {
namespace {

constexpr int most_impulse_sweeps = 60;
constexpr double settled_impulse_share = 1e-5;

// The change of a point's speed along a direction, for a unit impulse along it.
double mobility_along(const RigidMotion& motion, const Eigen::Vector3d& arm_m,
                      const Eigen::Vector3d& direction) {
  const Eigen::Vector3d lever_m = arm_m.cross(direction);
  return 1 / motion.mass_kg + lever_m.dot(motion.inverse_inertia * lever_m);
}

double push(RigidMotion& motion, GroundTouch& touch, const Eigen::Vector3d& impulse_n_s) {
  touch.impulse_n_s += impulse_n_s;
  motion.velocity_m_s += impulse_n_s / motion.mass_kg;
  motion.spin_rad_s += motion.inverse_inertia * touch.arm_m.cross(impulse_n_s);
  return impulse_n_s.norm();
}

// Returns how much it changed.
double relax_touch(RigidMotion& motion, GroundTouch& touch, double friction) {
  const Eigen::Vector3d& normal = touch.normal;
  const double held_n_s = normal.dot(touch.impulse_n_s);
  const double lack_m_s = touch.least_speed_m_s - normal.dot(motion.velocity_at(touch.arm_m));
  const double normal_n_s = std::max(
      touch.least_impulse_n_s, held_n_s + lack_m_s / mobility_along(motion, touch.arm_m, normal));
  const double change_n_s = push(motion, touch, (normal_n_s - held_n_s) * normal);

  Eigen::Vector3d slip_m_s = motion.velocity_at(touch.arm_m);
  slip_m_s -= normal.dot(slip_m_s) * normal;
  const Eigen::Vector3d across_n_s = touch.impulse_n_s - normal_n_s * normal;
  Eigen::Vector3d wanted_n_s =
      across_n_s - slip_m_s / mobility_along(motion, touch.arm_m, slip_m_s.normalized());
  if (const double most_n_s = friction * normal_n_s; wanted_n_s.norm() > most_n_s)
    wanted_n_s *= most_n_s / wanted_n_s.norm();
  return change_n_s + push(motion, touch, wanted_n_s - across_n_s);
}

void relax_touches(RigidMotion& motion, std::span<GroundTouch> touches, double friction) {
  for (int sweep = 0; sweep < most_impulse_sweeps; ++sweep) {
    double change_n_s = 0;
    double total_n_s = 0;
    for (GroundTouch& touch : touches) {
      change_n_s += relax_touch(motion, touch, friction);
      total_n_s += touch.impulse_n_s.norm();
    }
    if (change_n_s <= settled_impulse_share * total_n_s) return;
  }
}

}  // namespace

Eigen::Vector3d RigidMotion::velocity_at(const Eigen::Vector3d& arm_m) const {
  return velocity_m_s + spin_rad_s.cross(arm_m);
}

double RigidMotion::energy_j() const {
  return (mass_kg * velocity_m_s.squaredNorm() + spin_rad_s.dot(inertia_kg_m2 * spin_rad_s)) / 2;
}

bool apply_impulses(RigidMotion& motion, std::span<GroundTouch> touches, double friction) {
  const double energy_j = motion.energy_j();
  relax_touches(motion, touches, friction);
  bool has_pushed = false;
  bool springs_back = false;
  for (GroundTouch& touch : touches) {
    const double compression_n_s = touch.normal.dot(touch.impulse_n_s);
    has_pushed |= compression_n_s > 0;
    springs_back |= touch.restitution * compression_n_s > 0;
    touch.least_impulse_n_s = std::max(0.0, touch.restitution * compression_n_s);
    touch.impulse_n_s.setZero();
  }
  if (springs_back) relax_touches(motion, touches, friction);
  // With friction, and several points at once, Poisson's rule can give back more than it took.
  if (const double after_j = motion.energy_j(); after_j > energy_j) {
    motion.velocity_m_s *= std::sqrt(energy_j / after_j);
    motion.spin_rad_s *= std::sqrt(energy_j / after_j);
  }
  return has_pushed;
}

}  // namespace lander
}  // namespace cometnav
