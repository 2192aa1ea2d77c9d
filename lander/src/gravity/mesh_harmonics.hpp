#pragma once

#include "cometnav/astro/body.hpp"
#include "cometnav/shape/mesh.hpp"

namespace cometnav {
inline namespace lander {
namespace polyhedron {

/// A mesh that bounds a solid, moved so that its centroid is at the origin. That keeps the digits
/// of one that lies far away.
struct CentredSolid {
  /// Throws InputError if the mesh is open, wrongly wound or without volume.
  explicit CentredSolid(const Mesh& original);

  Mesh mesh;
  Eigen::Vector3d centroid_m;  ///< Where it was.
  double volume_m3 = 0;
  double radius_m = 0;  ///< The greatest distance from the centroid.
};

/// The coefficients of the solid with its centroid at `centroid_m`.
HarmonicCoefficients solid_harmonics(const CentredSolid& solid, const Eigen::Vector3d& centroid_m,
                                     int degree, double reference_radius_m);

}  // namespace polyhedron
}  // namespace lander
}  // namespace cometnav
