#include "planning/ground.hpp"

#include <cmath>

namespace cometnav {
inline namespace odcore {

std::optional<double> distance_to_ground_m(const BodySurface& surface,
                                           const Eigen::Vector3d& origin_m,
                                           const Eigen::Vector3d& direction) {
  const double ahead_m = -origin_m.dot(direction);
  const double half_chord_m2 =
      surface.radius_m * surface.radius_m - (origin_m + ahead_m * direction).squaredNorm();
  if (!(half_chord_m2 > 0)) return std::nullopt;
  if (!surface.shape) {
    const double entry_m = ahead_m - std::sqrt(half_chord_m2);
    return entry_m >= 0 ? std::optional(entry_m) : std::nullopt;
  }
  const auto hit = surface.shape->first_hit(origin_m, direction);
  if (!hit || hit->normal.dot(direction) >= 0) return std::nullopt;
  return (hit->position_m - origin_m).norm();
}

Clearance clearance_at(const BodySurface& surface, const Eigen::Vector3d& point_m) {
  const Eigen::Vector3d outwards = point_m.normalized();
  if (!surface.shape) return {point_m.norm() - surface.radius_m, outwards};
  const Eigen::Vector3d offset_m = point_m - surface.shape->nearest_point_m(point_m);
  // A ray from inside leaves the surface before it enters it.
  const auto hit = surface.shape->first_hit(point_m, outwards);
  const double sign = hit && hit->normal.dot(outwards) > 0 ? -1 : 1;
  return {sign * offset_m.norm(), sign * offset_m.normalized()};
}

double ground_radius_m(const BodySurface& surface, const Eigen::Vector3d& direction) {
  const double above_m = 2 * surface.radius_m;
  return above_m - distance_to_ground_m(surface, above_m * direction, -direction).value_or(above_m);
}

}  // namespace odcore
}  // namespace cometnav
