// A shape that the reader turns by moving the pointer over it, with no script: each part of the
// picture, while it is under the pointer or has the focus, shows a view of its own.
#pragma once

#include <span>

#include "cometnav/shape/mesh.hpp"

#include "html/html.hpp"

namespace cometnav::report {

/// With a colour for every face, or none for grey.
Html turntable(const Mesh& mesh, std::span<const FaceColour> face_colours);

}  // namespace cometnav::report
