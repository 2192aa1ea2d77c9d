#pragma once

#include "cometnav/imaging/camera.hpp"

namespace cometnav::jobs {

inline double focal_length_sigma_px(const Camera& camera) {
  return camera.focal_length_relative_sigma * camera.pixel_from_plane(0, 0);
}

}  // namespace cometnav::jobs
