// The faces of a mesh, sorted into groups of neighbours.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "cometnav/shape/mesh.hpp"

namespace cometnav {
inline namespace lander {
namespace polyhedron {

struct PlacedFace {
  Eigen::Vector3f centre_m;
  std::uint32_t index = 0;
};

using FaceGroup = std::span<PlacedFace>;

std::vector<PlacedFace> placed_faces(const Mesh& mesh);

/// Reorders the faces into `count` compact groups of nearly equal size.
std::vector<FaceGroup> split_faces(FaceGroup faces, std::size_t count);

struct Triangle {
  Triangle(const Mesh& mesh, std::size_t face);

  std::array<Eigen::Vector3d, 3> corners_m;
  /// With the area, zero if the corners are in line to within rounding.
  Eigen::Vector3d normal = Eigen::Vector3d::Zero();
  double twice_area_m2 = 0;
};

}  // namespace polyhedron
}  // namespace lander
}  // namespace cometnav
