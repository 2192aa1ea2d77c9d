// The polyhedron's field as one would first write it: a scalar loop over the faces, with three
// logarithms and an arc tangent each. It is the tests' reference and the benchmark's peer.
#pragma once

#include <cmath>

#include <Eigen/Geometry>

#include "cometnav/odcore/gravity_field.hpp"
#include "cometnav/shape/mesh.hpp"

namespace cometnav::test {

/// Not finite on an edge.
inline Gravity plain_polyhedron(const Mesh& mesh, double g_density_s2,
                                const Eigen::Vector3d& point_m) {
  Gravity sum;
  for (const auto& [a, b, c] : mesh.faces) {
    const std::array<Eigen::Vector3d, 3> r{
        mesh.vertices_m[a] - point_m, mesh.vertices_m[b] - point_m, mesh.vertices_m[c] - point_m};
    const std::array d{r[0].norm(), r[1].norm(), r[2].norm()};
    const Eigen::Vector3d cross = (r[1] - r[0]).cross(r[2] - r[0]);
    const Eigen::Vector3d normal = cross.normalized();
    const double depth = normal.dot(r[0]);
    double integral =
        -2 * depth *
        std::atan2(cross.dot(r[0]), d[0] * d[1] * d[2] + d[0] * r[1].dot(r[2]) +
                                        d[1] * r[2].dot(r[0]) + d[2] * r[0].dot(r[1]));
    for (int k = 0; k < 3; ++k) {
      const int next = (k + 1) % 3;
      const Eigen::Vector3d side = r[next] - r[k];
      const double length = side.norm();
      integral += side.cross(normal).dot(r[k]) / length *
                  std::log((d[k] + d[next] + length) / (d[k] + d[next] - length));
    }
    sum.potential_m2_s2 += depth * integral / 2;
    sum.acceleration_m_s2 -= normal * integral;
  }
  return {g_density_s2 * sum.potential_m2_s2, g_density_s2 * sum.acceleration_m_s2};
}

}  // namespace cometnav::test
