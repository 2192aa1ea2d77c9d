#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "cometnav/shape/mesh.hpp"

namespace cometnav::shape {

using Tetrahedron = std::array<std::uint32_t, 4>;

/// The faces that belong to one tetrahedron only, turned outwards, with the vertices that they use.
Mesh surface_of_tetrahedra(std::span<const Eigen::Vector3d> vertices_m,
                           std::span<const Tetrahedron> tetrahedra);

}  // namespace cometnav::shape
