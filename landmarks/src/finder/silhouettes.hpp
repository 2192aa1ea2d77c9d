// A limb is drawn by the highest ground along the line of sight, which a mesh has smoothed away. So
// real limbs lie outside the mesh's, all round the body, and patches that hold them make it look
// too near. The same goes for every edge where ground hides other ground.
#pragma once

#include <cstdint>

#include "finder/prediction.hpp"

namespace cometnav {

/// Non-zero in the sky, and near a limb or an occluding edge.
Image<std::uint8_t> silhouettes(const Rendering& rendering);

}  // namespace cometnav
