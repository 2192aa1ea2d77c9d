// A closed surface from scattered points: the zero level of the smoothest field f that
//
//   - is zero at the points, and grows towards the cameras that saw them;
//   - is positive along every line of sight, and in the sky beyond the limbs;
//   - tends to the distance from an ellipsoid, where nothing else is known.
//
// That is smooth signed distance reconstruction (Calakli and Taubin 2011) with bounds. It needs no
// normals, and empty space opens a neck that few points lie in.
#pragma once

#include <span>

#include "cometnav/landmarks/reconstruction.hpp"
#include "cometnav/shape/mesh.hpp"

#include "limbs/limbs.hpp"

namespace cometnav {
inline namespace landmarks {

/// Each outline has the fitted view as its predicted one. Empty if the points bound nothing.
Mesh surface_through(const Reconstruction& network, std::span<const Outline> outlines);

}  // namespace landmarks
}  // namespace cometnav
