#include "cometnav/shape/mass_properties.hpp"

#include <cmath>
#include <numbers>

#include <Eigen/Eigenvalues>
#include <Eigen/Geometry>

namespace cometnav {
namespace {

Eigen::Vector3d with_largest_component_positive(const Eigen::Vector3d& axis) {
  return axis.maxCoeff() >= -axis.minCoeff() ? axis : -axis;
}

}  // namespace

MassProperties mass_properties(const Mesh& mesh) {
  MassProperties mass;
  if (mesh.faces.empty()) return mass;
  const Eigen::Vector3d apex_m = mesh.vertices_m[mesh.faces[0][0]];
  Eigen::Vector3d first_moment = Eigen::Vector3d::Zero();
  Eigen::Matrix3d second_moment = Eigen::Matrix3d::Zero();
  for (const Mesh::Face& face : mesh.faces) {
    const Eigen::Vector3d a = mesh.vertices_m[face[0]] - apex_m;
    const Eigen::Vector3d b = mesh.vertices_m[face[1]] - apex_m;
    const Eigen::Vector3d c = mesh.vertices_m[face[2]] - apex_m;
    const Eigen::Vector3d sum = a + b + c;
    const Eigen::Vector3d normal = (b - a).cross(c - a);
    const double volume = a.dot(normal) / 6;
    mass.volume_m3 += volume;
    mass.area_m2 += normal.norm() / 2;
    first_moment += volume / 4 * sum;
    // Over a tetrahedron, the mean of r r' is (the sum of v v' over its corners + s s') / 20.
    second_moment +=
        volume / 20 *
        (a * a.transpose() + b * b.transpose() + c * c.transpose() + sum * sum.transpose());
  }
  if (mass.volume_m3 == 0) return mass;

  const Eigen::Vector3d mean = first_moment / mass.volume_m3;
  const Eigen::Matrix3d spread = second_moment / mass.volume_m3 - mean * mean.transpose();
  mass.centroid_m = apex_m + mean;
  mass.inertia_m2 = spread.trace() * Eigen::Matrix3d::Identity() - spread;

  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver(mass.inertia_m2);
  const Eigen::Vector3d x = with_largest_component_positive(solver.eigenvectors().col(0));
  const Eigen::Vector3d z = with_largest_component_positive(solver.eigenvectors().col(2));
  mass.principal_moments_m2 = solver.eigenvalues();
  mass.principal_from_body << x.transpose(), z.cross(x).transpose(), z.transpose();
  return mass;
}

double equal_volume_radius_m(const Mesh& mesh) {
  return std::cbrt(0.75 / std::numbers::pi * mass_properties(mesh).volume_m3);
}

}  // namespace cometnav
