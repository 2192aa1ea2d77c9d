#pragma once

#include "cometnav/imaging/camera.hpp"

namespace cometnav::internal {

/// The camera of the same picture, flipped top to bottom.
inline Camera with_lines_reversed(Camera camera) {
  camera.pixel_from_plane.row(1) *= -1;
  camera.principal_point_px.y() = camera.height - 1 - camera.principal_point_px.y();
  return camera;
}

}  // namespace cometnav::internal
