#pragma once

#include "cometnav/shape/mesh.hpp"

namespace cometnav::test {

Mesh box(const Eigen::Vector3d& low_m, const Eigen::Vector3d& high_m);
/// Convex, with 8 times 4^levels faces.
Mesh ball(double radius_m, int levels, const Eigen::Vector3d& centre_m = Eigen::Vector3d::Zero());
Mesh joined(Mesh first, const Mesh& second);
Mesh inside_out(Mesh mesh);

}  // namespace cometnav::test
