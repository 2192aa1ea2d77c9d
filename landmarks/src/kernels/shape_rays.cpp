#include "cometnav/internal/shape_rays.hpp"

#include <algorithm>
#include <numeric>

namespace cometnav::internal {
namespace {

constexpr std::uint32_t most_leaf_faces = 4;
// Of a face's size, so that no ray slips between two of them.
constexpr float face_overlap = 1e-4F;

}  // namespace

ShapeRays::ShapeRays(const CoarseShape& shape) : shape_(shape), order_(shape.faces.size()) {
  std::iota(order_.begin(), order_.end(), 0);
  if (!order_.empty()) add_node(0, static_cast<std::uint32_t>(order_.size()));
}

// NOLINTNEXTLINE(misc-no-recursion): each level halves the faces
void ShapeRays::add_node(std::uint32_t first, std::uint32_t count) {
  const std::span<std::uint32_t> faces = std::span(order_).subspan(first, count);
  Eigen::AlignedBox3f box_m;
  for (const std::uint32_t face : faces) {
    for (int k = 0; k < 3; ++k) box_m.extend(corner_m(face, k));
  }
  const std::size_t place = nodes_.size();
  nodes_.push_back({box_m, first, count});
  if (count > most_leaf_faces) {
    int axis = 0;
    box_m.sizes().maxCoeff(&axis);
    std::ranges::nth_element(faces, faces.begin() + count / 2, {}, [&](std::uint32_t face) {
      return corner_m(face, 0)(axis) + corner_m(face, 1)(axis) + corner_m(face, 2)(axis);
    });
    add_node(first, count / 2);
    add_node(first + count / 2, count - count / 2);
  }
  nodes_[place].after = static_cast<std::uint32_t>(nodes_.size());
}

// Each triangle is met as by Moller and Trumbore.
std::optional<ShapeRays::Hit> ShapeRays::entry(const Eigen::Vector3d& origin_m,
                                               const Eigen::Vector3d& direction,
                                               double reach_m) const {
  const Eigen::Vector3f from_m = origin_m.cast<float>();
  const Eigen::Vector3f along = direction.cast<float>();
  const Eigen::Array3f inverse = along.array().inverse().max(-1e20F).min(1e20F);
  auto nearest_m = static_cast<float>(reach_m);
  std::optional<Hit> hit;
  for (std::size_t k = 0; k < nodes_.size();) {
    const Node& node = nodes_[k];
    const Eigen::Array3f low_m = (node.box_m.min() - from_m).array() * inverse;
    const Eigen::Array3f high_m = (node.box_m.max() - from_m).array() * inverse;
    const bool is_met = std::max(low_m.min(high_m).maxCoeff(), 0.0F) <=
                        (1 + face_overlap) * std::min(low_m.max(high_m).minCoeff(), nearest_m);
    k = is_met ? k + 1 : node.after;
    if (!is_met || node.count > most_leaf_faces) continue;
    for (const std::uint32_t face : std::span(order_).subspan(node.first, node.count)) {
      const Eigen::Vector3f first_m = corner_m(face, 1) - corner_m(face, 0);
      const Eigen::Vector3f second_m = corner_m(face, 2) - corner_m(face, 0);
      const Eigen::Vector3f normal = first_m.cross(second_m);
      const float facing = -along.dot(normal);
      if (!(facing > 0)) continue;
      const Eigen::Vector3f offset_m = from_m - corner_m(face, 0);
      const Eigen::Vector3f lever = offset_m.cross(along) / facing;
      const float u = second_m.dot(lever);
      const float v = -first_m.dot(lever);
      const float distance_m = offset_m.dot(normal) / facing;
      if (std::min({u, v, 1 - u - v}) < -face_overlap || distance_m < 0 || distance_m > nearest_m)
        continue;
      nearest_m = distance_m;
      hit = {distance_m, normal.cast<double>().normalized()};
    }
  }
  return hit;
}

}  // namespace cometnav::internal
