#include <cmath>

#include "cometnav/internal/rotation.hpp"
#include "cometnav/odcore/propagation.hpp"

namespace cometnav {

OsculatingElements osculating_elements(double gm_m3_s2, const Eigen::Vector3d& position_m,
                                       const Eigen::Vector3d& velocity_m_s) {
  constexpr double negligible = 1e-12;
  const Eigen::Vector3d momentum = position_m.cross(velocity_m_s);
  const Eigen::Vector3d pole =
      momentum.isZero(0) ? position_m.unitOrthogonal() : momentum.normalized();
  const Eigen::Vector3d eccentricity =
      velocity_m_s.cross(momentum) / gm_m3_s2 - position_m.normalized();
  const double tilt = pole.head<2>().norm();
  const Eigen::Vector3d node =
      tilt > negligible ? Eigen::Vector3d(-pole.y(), pole.x(), 0) : Eigen::Vector3d::UnitX();
  const Eigen::Vector3d periapsis = eccentricity.norm() > negligible ? eccentricity : node;
  const auto angle_rad = [&pole](const Eigen::Vector3d& from, const Eigen::Vector3d& to) {
    return internal::within_a_turn(std::atan2(pole.dot(from.cross(to)), from.dot(to)));
  };
  return {1 / (2 / position_m.norm() - velocity_m_s.squaredNorm() / gm_m3_s2),
          eccentricity.norm(),
          momentum.squaredNorm() / gm_m3_s2 / (1 + eccentricity.norm()),
          std::atan2(tilt, pole.z()),
          internal::within_a_turn(std::atan2(node.y(), node.x())),
          angle_rad(node, periapsis),
          angle_rad(periapsis, position_m)};
}

}  // namespace cometnav
