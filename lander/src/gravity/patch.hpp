#pragma once

#include "gravity/face_groups.hpp"
#include "gravity/sums.hpp"

namespace cometnav {
inline namespace lander {
namespace polyhedron {

/// For some thousands of faces at most: the cost grows as the square of their number.
Patch make_patch(const Mesh& mesh, FaceGroup faces);

}  // namespace polyhedron
}  // namespace lander
}  // namespace cometnav
