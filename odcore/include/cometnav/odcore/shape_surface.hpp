// A body's surface as a measurement model sees it, in the shape's own coordinates. This module
// reads no meshes; cometnav/lander/mesh_services.hpp makes one of these from a mesh.
#pragma once

#include <optional>

#include <Eigen/Core>

namespace cometnav {

/// Safe across threads.
class ShapeSurface {
 public:
  struct Hit {
    Eigen::Vector3d position_m;
    Eigen::Vector3d normal;  ///< A unit vector, outwards.
  };

  virtual ~ShapeSurface() = default;

  /// `direction` is a unit vector.
  virtual std::optional<Hit> first_hit(const Eigen::Vector3d& origin_m,
                                       const Eigen::Vector3d& direction) const = 0;
  virtual Eigen::Vector3d nearest_point_m(const Eigen::Vector3d& point_m) const = 0;
};

}  // namespace cometnav
