#pragma once

#include <span>

#include "cometnav/shape/mesh.hpp"

namespace cometnav::shape {

/// `fan` holds a polygon as triangles about its first corner. If any of them lies outside the
/// polygon, as where it is concave, it is cut up again by clipping ears.
void retriangulate_if_concave(std::span<const Eigen::Vector3d> vertices, std::span<Mesh::Face> fan);

}  // namespace cometnav::shape
