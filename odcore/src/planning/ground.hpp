// The body's surface as a path sees it: a shape or a sphere. Points are in the body frame.
#pragma once

#include <optional>

#include "cometnav/odcore/propagation.hpp"

namespace cometnav {
inline namespace odcore {

/// The distance to where a ray first enters the body. `direction` is a unit vector.
std::optional<double> distance_to_ground_m(const BodySurface& surface,
                                           const Eigen::Vector3d& origin_m,
                                           const Eigen::Vector3d& direction);

struct Clearance {
  double height_m = 0;  ///< Above the nearest ground; negative inside the body.
  Eigen::Vector3d up;   ///< Its gradient.
};
Clearance clearance_at(const BodySurface& surface, const Eigen::Vector3d& point_m);

/// How far from the centre the outermost ground lies in a direction. Zero if there is none.
double ground_radius_m(const BodySurface& surface, const Eigen::Vector3d& direction);

}  // namespace odcore
}  // namespace cometnav
