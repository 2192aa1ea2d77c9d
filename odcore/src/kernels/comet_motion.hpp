// What turns and moves the comet itself (Godard et al. 2015, sections 2.2 and 2.3).
#pragma once

#include <Eigen/Core>

#include "cometnav/astro/trajectory.hpp"
#include "cometnav/odcore/forces.hpp"

namespace cometnav {
inline namespace odcore {

/// xx, yy, zz, xy, xz, yz of the tensor, whose last three are minus the products of inertia.
using InertiaList = Eigen::Matrix<double, 6, 1>;
InertiaList listed_inertia(const Eigen::Matrix3d& tensor);
Eigen::Matrix3d inertia_tensor(const InertiaList& listed);

/// Takes the inertia per unit mass to C20, C21, S21, C22 and S22 (eq. 10).
Eigen::Matrix<double, 5, 6> degree_2_from_inertia(double reference_radius_m);

/// Euler's equations (eq. 8), in the body frame.
class RigidBody {
 public:
  explicit RigidBody(const Eigen::Matrix3d& inertia_m2);

  Eigen::Vector3d spin_rate(const Eigen::Vector3d& spin, const Eigen::Vector3d& torque) const;
  const Eigen::Matrix3d& by_torque() const { return inverse_; }
  Eigen::Matrix3d by_spin(const Eigen::Vector3d& spin) const;
  Eigen::Matrix<double, 3, 6> by_inertia(const Eigen::Vector3d& spin,
                                         const Eigen::Vector3d& spin_rate) const;

 private:
  Eigen::Matrix3d inertia_;
  Eigen::Matrix3d inverse_;
};

/// The Sun's pull on a body at a heliocentric state, with or without the Schwarzschild term.
Eigen::Vector3d solar_gravity(const Trajectory::State& comet, bool relativity,
                              ForcePartials* partials);

/// Marsden's model in the asymmetric form of Yeomans and Chodas: g(r) is taken `delay_s` earlier on
/// the osculating orbit.
struct Outgassing {
  Outgassing(const Trajectory::State& comet, const Eigen::Vector3d& sizes_m_s2, double delay_s);

  Eigen::Vector3d acceleration_m_s2;
  ForcePartials partials;
  Eigen::Matrix<double, 3, 4> by_sizes_and_delay;
};

}  // namespace odcore
}  // namespace cometnav
