// A mesh's vertices lie on the ground, so its flat facets cut through convex ground and bridge
// hollows. A closed body is convex on the whole, and its mesh too small: on a sphere of radius R,
// facets with edges a lie a^2 / 8 R too low.
#pragma once

#include "cometnav/landmarks/render.hpp"

namespace cometnav {
inline namespace landmarks {

/// How far a smooth surface through a face's vertices lies above the point with these shares of
/// them.
double bulge_m(const Terrain& terrain, std::size_t face, const Eigen::Array3d& shares);

/// With each vertex moved along its normal, so that the facets straddle that surface.
Terrain straddling_smooth_surface(const Terrain& terrain);

}  // namespace landmarks
}  // namespace cometnav
