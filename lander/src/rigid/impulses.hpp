// The impulses that stop a rigid body's points from entering the ground.
#pragma once

#include <span>

#include <Eigen/Core>

namespace cometnav {
inline namespace lander {

/// In axes that turn with the ground, and relative to it.
struct RigidMotion {
  double mass_kg = 1;
  Eigen::Matrix3d inertia_kg_m2;
  Eigen::Matrix3d inverse_inertia;
  Eigen::Vector3d velocity_m_s;
  Eigen::Vector3d spin_rad_s;

  Eigen::Vector3d velocity_at(const Eigen::Vector3d& arm_m) const;
  double energy_j() const;
};

struct GroundTouch {
  Eigen::Vector3d arm_m;  ///< From the centre of mass.
  Eigen::Vector3d normal;
  double restitution = 0;
  double least_speed_m_s = 0;  ///< Along the normal; below zero while there is a gap to close.
  /// The solver's own: what it has applied, and the least that it must along the normal.
  Eigen::Vector3d impulse_n_s = Eigen::Vector3d::Zero();
  double least_impulse_n_s = 0;
};

/// By projected Gauss-Seidel: first the compression, then the restitution. It never adds energy.
/// Returns whether any impulse was needed.
bool apply_impulses(RigidMotion& motion, std::span<GroundTouch> touches, double friction);

}  // namespace lander
}  // namespace cometnav
