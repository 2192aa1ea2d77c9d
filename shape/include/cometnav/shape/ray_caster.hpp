// Rays against a mesh, in the body frame. The search runs in single precision from near the body,
// however far away the origin is. Safe across threads; results do not depend on their number.
#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <span>

#include <Eigen/Core>

#include "cometnav/shape/mesh.hpp"

namespace cometnav {

struct RayHit {
  static constexpr std::uint32_t no_face = std::numeric_limits<std::uint32_t>::max();

  double distance_m = 0;
  std::uint32_t face = no_face;
  /// The point is (1 - u - v) a + u b + v c, for the face's vertices a, b and c.
  float u = 0;
  float v = 0;

  explicit operator bool() const { return face != no_face; }
};

/// Directions are unit vectors. Copies share the mesh and its search tree.
class RayCaster {
 public:
  explicit RayCaster(Mesh mesh);

  const Mesh& mesh() const;

  /// The nearest hit, its distance refined in double precision.
  RayHit first_hit(const Eigen::Vector3d& origin_m, const Eigen::Vector3d& direction) const;

  /// Whether terrain lies along a ray within `distance_m`. Either end may be on the surface.
  bool blocked(const Eigen::Vector3d& origin_m, const Eigen::Vector3d& direction,
               double distance_m = std::numeric_limits<double>::infinity()) const;

  /// Many rays from one origin, not refined. Fastest when each run of 16 lies close together.
  void first_hits(const Eigen::Vector3d& origin_m, std::span<const Eigen::Vector3d> directions,
                  std::span<RayHit> hits) const;

  /// Which points lie in shadow (1) under a distant light. They may be on the surface.
  void shadows(std::span<const Eigen::Vector3d> points_m, const Eigen::Vector3d& towards_light,
               std::span<std::uint8_t> shadowed) const;

  /// Calls `visit` for every face within `radius_m` of a point, and for some beyond, near ones
  /// first. It returns the radius to go on with, which may shrink, and must not throw.
  void visit_faces_near(const Eigen::Vector3d& point_m, double radius_m,
                        const std::function<double(std::uint32_t face)>& visit) const;

 private:
  struct Scene;
  std::shared_ptr<const Scene> scene_;
};

}  // namespace cometnav
