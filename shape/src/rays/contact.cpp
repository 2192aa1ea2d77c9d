#include "cometnav/shape/contact.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <Eigen/Geometry>

#include "cometnav/internal/rotation.hpp"

namespace cometnav {
namespace {

// Rounding leaves a point that is meant to be on a face or an edge no further off than this.
constexpr double on_surface_m = 1e-7;

class Triangle {
 public:
  Triangle(const Mesh& mesh, std::uint32_t face) : normal_(mesh.area_vector_m2(face).normalized()) {
    for (int k = 0; k < 3; ++k) corners_m_[k] = mesh.vertices_m[mesh.faces[face][k]];
  }

  const Eigen::Vector3d& normal() const { return normal_; }
  double height_m(const Eigen::Vector3d& point_m) const {
    return normal_.dot(point_m - corners_m_[0]);
  }

  bool lies_under(const Eigen::Vector3d& point_m) const {
    for (int k = 0; k < 3; ++k) {
      const Eigen::Vector3d inward = normal_.cross(edge(k));
      const double inside = inward.dot(point_m - corners_m_[k]);
      if (inside < 0 && inside * inside > on_surface_m * on_surface_m * inward.squaredNorm())
        return false;
    }
    return true;
  }

  Eigen::Vector3d nearest(const Eigen::Vector3d& point_m) const {
    if (lies_under(point_m)) return point_m - height_m(point_m) * normal_;
    Eigen::Vector3d best_m = corners_m_[0];
    for (int k = 0; k < 3; ++k) {
      const double along = edge(k).dot(point_m - corners_m_[k]) / edge(k).squaredNorm();
      const Eigen::Vector3d on_edge_m = corners_m_[k] + std::clamp(along, 0.0, 1.0) * edge(k);
      if ((on_edge_m - point_m).squaredNorm() < (best_m - point_m).squaredNorm())
        best_m = on_edge_m;
    }
    return best_m;
  }

 private:
  Eigen::Vector3d edge(int k) const { return corners_m_[(k + 1) % 3] - corners_m_[k]; }

  Eigen::Vector3d normal_;
  std::array<Eigen::Vector3d, 3> corners_m_;
};

}  // namespace

SurfaceContact nearest_surface(const RayCaster& surface, const Eigen::Vector3d& point_m) {
  SurfaceContact best;
  double distance_m = INFINITY;
  double squareness_m = 0;
  surface.visit_faces_near(point_m, distance_m, [&](std::uint32_t face) {
    const Triangle triangle(surface.mesh(), face);
    const double height_m = std::abs(triangle.height_m(point_m));
    if (height_m > distance_m + on_surface_m || triangle.normal().isZero()) return distance_m;
    const Eigen::Vector3d nearest_m = triangle.nearest(point_m);
    const double gap_m = (nearest_m - point_m).norm();
    if (gap_m < distance_m - on_surface_m ||
        (gap_m < distance_m + on_surface_m && height_m > squareness_m)) {
      best = {nearest_m, triangle.normal(), face};
      distance_m = gap_m;
      squareness_m = height_m;
    }
    return distance_m;
  });
  return best;
}

double height_above_m(const RayCaster& surface, const Eigen::Vector3d& point_m) {
  const SurfaceContact nearest = nearest_surface(surface, point_m);
  const Eigen::Vector3d offset_m = point_m - nearest.position_m;
  return std::copysign(offset_m.norm(), nearest.normal.dot(offset_m));
}

std::optional<Eigen::Vector3d> outermost_ground_m(const RayCaster& surface, double latitude_rad,
                                                  double longitude_rad) {
  constexpr double above_m = 1e7;
  const Eigen::Vector3d up = internal::direction_at(longitude_rad, latitude_rad);
  const RayHit hit = surface.first_hit(above_m * up, -up);
  if (!hit || hit.distance_m >= above_m) return std::nullopt;
  return (above_m - hit.distance_m) * up;
}

std::optional<SurfaceContact> first_entry(const RayCaster& surface, const Eigen::Vector3d& from_m,
                                          const Eigen::Vector3d& to_m) {
  std::optional<SurfaceContact> first;
  double least_share = INFINITY;
  const double reach_m = (to_m - from_m).norm() / 2;
  surface.visit_faces_near((from_m + to_m) / 2, reach_m, [&](std::uint32_t face) {
    const Triangle triangle(surface.mesh(), face);
    const double before_m = triangle.height_m(from_m);
    const double after_m = triangle.height_m(to_m);
    if (before_m < -on_surface_m || after_m >= std::min(before_m, 0.0)) return reach_m;
    const double share = std::max(0.0, before_m / (before_m - after_m));
    const Eigen::Vector3d crossing_m = from_m + share * (to_m - from_m);
    if (share < least_share && triangle.lies_under(crossing_m)) {
      least_share = share;
      first = {crossing_m, triangle.normal(), face};
    }
    return reach_m;
  });
  return first;
}

}  // namespace cometnav
