// Rays against a coarse shape, through a tree of boxes that is walked with no stack.
// Part of cometnav::landmarks_kernels: only the constructor allocates.
#pragma once

#include <limits>
#include <optional>
#include <vector>

#include <Eigen/Geometry>

#include "cometnav/landmarks/flight_aids.hpp"

namespace cometnav::internal {

class ShapeRays {
 public:
  struct Hit {
    double distance_m = 0;
    Eigen::Vector3d normal;
  };

  /// The shape's memory must outlive this. It may be empty.
  explicit ShapeRays(const CoarseShape& shape);

  /// Where a ray first enters the body. One that starts a little underground gets out freely.
  std::optional<Hit> entry(const Eigen::Vector3d& origin_m, const Eigen::Vector3d& direction,
                           double reach_m = std::numeric_limits<float>::max()) const;
  double sigma_m() const { return shape_.sigma_m; }

 private:
  /// Its two children, if it has any, follow it.
  struct Node {
    Eigen::AlignedBox3f box_m;
    std::uint32_t first = 0;  ///< Of its faces in `order_`.
    std::uint32_t count = 0;
    std::uint32_t after = 0;  ///< The first node that is not below it.
  };

  void add_node(std::uint32_t first, std::uint32_t count);
  const Eigen::Vector3f& corner_m(std::uint32_t face, int k) const {
    return shape_.vertices_m[shape_.faces[face][k]];
  }

  CoarseShape shape_;
  std::vector<std::uint32_t> order_;
  std::vector<Node> nodes_;
};

}  // namespace cometnav::internal
