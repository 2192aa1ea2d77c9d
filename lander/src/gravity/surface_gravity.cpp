#include <cmath>

#include <Eigen/Geometry>
#include <tbb/parallel_for.h>

#include "cometnav/lander/gravity.hpp"

#include "gravity/face_groups.hpp"

namespace cometnav {
namespace {

// Solves |ground + v normal|^2 = 2 U. Zero where the ground itself moves that fast.
double escape_speed_m_s(double potential_m2_s2, const Eigen::Vector3d& ground_m_s,
                        const Eigen::Vector3d& normal) {
  const double lacking_m2_s2 = 2 * potential_m2_s2 - ground_m_s.squaredNorm();
  if (lacking_m2_s2 <= 0) return 0;
  const double along_m_s = ground_m_s.dot(normal);
  return std::sqrt(along_m_s * along_m_s + lacking_m2_s2) - along_m_s;
}

FacetGravity facet_gravity(const polyhedron::Triangle& triangle, const GravityField& field,
                           const Eigen::Vector3d& spin_rad_s) {
  const auto& [a, b, c] = triangle.corners_m;
  const Eigen::Vector3d centre_m = (a + b + c) / 3;
  const Gravity gravity = field.at(centre_m);
  const Eigen::Vector3d ground_m_s = spin_rad_s.cross(centre_m);
  const Eigen::Vector3d down_m_s2 = gravity.acceleration_m_s2 - spin_rad_s.cross(ground_m_s);
  if (triangle.twice_area_m2 == 0) return {centre_m, gravity.potential_m2_s2, down_m_s2, NAN, NAN};
  const Eigen::Vector3d& normal = triangle.normal;
  return {centre_m, gravity.potential_m2_s2, down_m_s2,
          std::atan2(normal.cross(down_m_s2).norm(), -normal.dot(down_m_s2)),
          escape_speed_m_s(gravity.potential_m2_s2, ground_m_s, normal)};
}

}  // namespace

std::vector<FacetGravity> surface_gravity(const Mesh& mesh, const GravityField& field,
                                          const Eigen::Vector3d& angular_velocity_rad_s) {
  std::vector<FacetGravity> facets(mesh.faces.size());
  tbb::parallel_for(std::size_t{0}, facets.size(), [&](std::size_t face) {
    facets[face] = facet_gravity({mesh, face}, field, angular_velocity_rad_s);
  });
  return facets;
}

}  // namespace cometnav
