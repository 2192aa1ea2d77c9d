// The moments of the solid that a mesh bounds, at uniform density: exact sums over the tetrahedra
// between each face and one point of the surface. They hold for a closed mesh that faces outwards.
#pragma once

#include <Eigen/Core>

#include "cometnav/shape/mesh.hpp"

namespace cometnav {

struct MassProperties {
  double volume_m3 = 0;
  double area_m2 = 0;
  Eigen::Vector3d centroid_m = Eigen::Vector3d::Zero();
  /// The inertia tensor about the centroid, divided by the mass.
  Eigen::Matrix3d inertia_m2 = Eigen::Matrix3d::Zero();
  /// Its eigenvalues, the least first.
  Eigen::Vector3d principal_moments_m2 = Eigen::Vector3d::Zero();
  /// A rotation whose rows are their axes; the first and last have their largest component
  /// positive.
  Eigen::Matrix3d principal_from_body = Eigen::Matrix3d::Identity();
};

/// Where the volume is zero, only the area is set.
MassProperties mass_properties(const Mesh& mesh);

/// Of the sphere of the same volume.
double equal_volume_radius_m(const Mesh& mesh);

}  // namespace cometnav
