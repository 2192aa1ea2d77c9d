#pragma once

#include "gravity/face_groups.hpp"
#include "gravity/sums.hpp"

namespace cometnav::inline lander::polyhedron {

/// For some thousands of faces at most: the cost grows as the square of their number.
Patch make_patch(const Mesh& mesh, FaceGroup faces);

}  // namespace cometnav::inline lander::polyhedron
