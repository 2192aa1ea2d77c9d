#pragma once

#include <cstdint>

#include "cometnav/shape/mesh.hpp"

namespace cometnav {
inline namespace datasets {

/// A cube's surface with `cells` squares along each edge, blown up to the unit sphere.
Mesh cube_sphere(int cells);

/// The navigator's model: two lobes and a neck, 4 km long, with hills, terraces and pits.
Mesh model_shape(std::uint64_t seed, int faces);

/// The same comet on a mesh three times as fine, with the relief and boulders the model lacks.
Mesh true_shape(std::uint64_t seed, int model_faces, double roughness);

}  // namespace datasets
}  // namespace cometnav
