// A body's gravity, in its own frame and with no centrifugal term. The potential is positive and
// the acceleration is its gradient: far away U = GM / r and a = -GM r / r^3.
#pragma once

#include <Eigen/Core>

namespace cometnav {

struct Gravity {
  double potential_m2_s2 = 0;
  Eigen::Vector3d acceleration_m_s2 = Eigen::Vector3d::Zero();
};

/// Safe across threads. An evaluation runs on the calling thread, and does not allocate.
class GravityField {
 public:
  virtual ~GravityField() = default;

  virtual double gm_m3_s2() const = 0;
  virtual Gravity at(const Eigen::Vector3d& position_m) const = 0;
  /// Also gives the partials of the acceleration by the position.
  virtual Gravity at(const Eigen::Vector3d& position_m, Eigen::Matrix3d& gradient_s2) const = 0;
};

}  // namespace cometnav
