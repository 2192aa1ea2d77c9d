#include "cometnav/odcore/forces.hpp"

#include <cmath>

#include "cometnav/internal/rotation.hpp"
#include "cometnav/internal/two_body.hpp"

#include "kernels/axes.hpp"

namespace cometnav {

using internal::cross_matrix;

void ForcePartials::add(const ForcePartials& other, double scale) {
  by_position += scale * other.by_position;
  by_velocity += scale * other.by_velocity;
  by_sun += scale * other.by_sun;
  by_attitude += scale * other.by_attitude;
}

// Battin's form: -GM (r + f s) / |r - s|^3, with f = (1 + q)^1.5 - 1 and q = r.(r - 2 s) / s.s.
Eigen::Vector3d tidal_acceleration(double gm_m3_s2, const Eigen::Vector3d& position_m,
                                   const Eigen::Vector3d& body_position_m,
                                   ForcePartials* partials) {
  const Eigen::Vector3d from_body_m = position_m - body_position_m;
  if (partials != nullptr) {
    const Eigen::Matrix3d at_craft = point_mass_gradient(gm_m3_s2, from_body_m);
    partials->by_position += at_craft;
    partials->by_sun += point_mass_gradient(gm_m3_s2, body_position_m) - at_craft;
  }
  const double q = position_m.dot(position_m - 2 * body_position_m) / body_position_m.squaredNorm();
  const double f = q * (3 + q * (3 + q)) / (1 + (1 + q) * std::sqrt(1 + q));
  return -gm_m3_s2 / (from_body_m.squaredNorm() * from_body_m.norm()) *
         (position_m + f * body_position_m);
}

OrbitAxes::OrbitAxes(const Eigen::Vector3d& position, const Eigen::Vector3d& velocity)
    : velocity_(velocity), radial_(position), normal_(position.cross(velocity)) {
  axes_ << radial_.unit, normal_.unit.cross(radial_.unit), normal_.unit;
}

void OrbitAxes::add_partials(const Eigen::Vector3d& components, ForcePartials& partials) const {
  const Eigen::Matrix3d identity = Eigen::Matrix3d::Identity();
  const Eigen::Matrix3d by_radial =
      components.x() * identity + components.y() * cross_matrix(normal_.unit);
  const Eigen::Matrix3d by_momentum =
      (components.z() * identity - components.y() * cross_matrix(radial_.unit)) *
      normal_.partials();
  partials.by_position += by_radial * radial_.partials() - by_momentum * cross_matrix(velocity_);
  partials.by_velocity += by_momentum * cross_matrix(radial_.length * radial_.unit);
}

CraftAxes::CraftAxes(const Spacecraft& craft, const Situation& now)
    : to_sun(now.sun_m - now.position_m) {
  if (craft.plates.empty() && craft.arrays.empty()) return;
  if (craft.attitude) {
    j2000_from_craft = craft.attitude->body_from_j2000(now.time).transpose();
    return;
  }
  const Direction nadir(-now.position_m);
  const Eigen::Vector3d& z = nadir.unit;
  const Direction across(z.cross(to_sun.unit));
  // On the Sun line, any roll will do.
  const bool has_roll = across.length > 1e-9;
  const Eigen::Vector3d y = has_roll ? across.unit : z.unitOrthogonal();
  const Eigen::Vector3d x = y.cross(z);
  j2000_from_craft << x, y, z;

  // Z tips to follow the comet, and the craft rolls about it to keep Y square to the Sun.
  const Eigen::Vector3d roll = has_roll ? across.inverse_length * z : Eigen::Vector3d(0, 0, 0);
  turn_by_sun = roll * y.transpose() * to_sun.partials();
  turn_by_position =
      (roll * to_sun.unit.cross(x).transpose() - cross_matrix(z)) * nadir.partials() - turn_by_sun;
}

ArrayNormal::ArrayNormal(const Plate& array, const Eigen::Vector3d& to_sun) {
  const Eigen::Vector3d& axis = array.direction;
  const Direction normal(to_sun - axis.dot(to_sun) * axis);
  unit = normal.unit;
  by_sun_direction = normal.partials() - normal.inverse_length * axis * axis.transpose();
}

}  // namespace cometnav
