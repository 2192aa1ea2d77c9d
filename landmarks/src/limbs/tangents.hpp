// The planes and rays that touch the lit limbs of a body.
#pragma once

#include <optional>
#include <vector>

#include <Eigen/Core>

#include "limbs/limbs.hpp"

namespace cometnav {
inline namespace landmarks {

/// The outward normals of a few planes through the camera that touch the lit limb.
std::vector<Eigen::Vector3d> limb_normals(const Outline& outline);

/// For each lit point at which a plane through both cameras touches the body, the unit vector that
/// is square to both frames' rays through it. `centre_m` is any point well inside the body.
std::vector<Eigen::Vector3d> shared_tangents(const Outline& first, const Eigen::Vector3d& first_m,
                                             const Outline& second, const Eigen::Vector3d& second_m,
                                             const Eigen::Vector3d& centre_m);

}  // namespace landmarks
}  // namespace cometnav
