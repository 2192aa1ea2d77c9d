#include "geometry/polygon.hpp"

#include <algorithm>
#include <vector>

#include <Eigen/Geometry>

namespace cometnav::shape {

void retriangulate_if_concave(std::span<const Eigen::Vector3d> vertices,
                              std::span<Mesh::Face> fan) {
  const auto area = [&](std::uint32_t a, std::uint32_t b, std::uint32_t c) -> Eigen::Vector3d {
    return (vertices[b] - vertices[a]).cross(vertices[c] - vertices[a]);
  };
  Eigen::Vector3d normal = Eigen::Vector3d::Zero();
  for (const Mesh::Face& face : fan) normal += area(face[0], face[1], face[2]);
  const auto turn = [&](std::uint32_t a, std::uint32_t b, std::uint32_t c) {
    return area(a, b, c).dot(normal);
  };
  const auto forwards = [&](const Mesh::Face& face) { return turn(face[0], face[1], face[2]) > 0; };
  if (std::ranges::all_of(fan, forwards)) return;

  std::vector<std::uint32_t> ring = {fan[0][0], fan[0][1]};
  for (const Mesh::Face& face : fan) ring.push_back(face[2]);
  const auto corner = [&](std::size_t i) -> Mesh::Face {
    return {ring[(i + ring.size() - 1) % ring.size()], ring[i], ring[(i + 1) % ring.size()]};
  };
  const auto is_ear = [&](const Mesh::Face& ear) {
    return forwards(ear) && std::ranges::none_of(ring, [&](std::uint32_t other) {
             return std::ranges::count(ear, other) == 0 && turn(ear[0], ear[1], other) >= 0 &&
                    turn(ear[1], ear[2], other) >= 0 && turn(ear[2], ear[0], other) >= 0;
           });
  };
  // A polygon that crosses itself may have no ear; any corner then keeps the surface closed.
  bool has_ears = true;
  std::size_t i = 0;
  for (Mesh::Face& face : fan) {
    for (std::size_t tried = 0; has_ears && !is_ear(corner(i)); i = (i + 1) % ring.size()) {
      has_ears = ++tried < ring.size();
    }
    face = corner(i);
    ring.erase(ring.begin() + static_cast<std::ptrdiff_t>(i));
    i %= ring.size();
  }
}

}  // namespace cometnav::shape
