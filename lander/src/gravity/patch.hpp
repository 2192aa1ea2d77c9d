#pragma once

#include "gravity/face_groups.hpp"
#include "gravity/sums.hpp"

namespace cometnav::polyhedron {

/// Of up to `most_patch_faces` faces. Those with no area are left out.
Patch make_patch(const Mesh& mesh, FaceGroup faces);

}  // namespace cometnav::polyhedron
