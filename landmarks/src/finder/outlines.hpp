// A limb is drawn by the highest ground along the line of sight, which a mesh has smoothed away. So
// real limbs lie outside the mesh's, all round the body, and patches that hold them make it look
// too near. The same goes for every edge where ground hides other ground; and for the
// edges of shadows, which that same missing relief casts, or reaches out of into the light.
#pragma once

#include <cstdint>

#include "finder/prediction.hpp"

namespace cometnav {
inline namespace landmarks {

/// Non-zero in the sky and in shadow, and near them or an occluding edge.
Image<std::uint8_t> outlines_and_beyond(const Rendering& rendering);

}  // namespace landmarks
}  // namespace cometnav
