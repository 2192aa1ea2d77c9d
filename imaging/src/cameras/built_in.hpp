#pragma once

#include "cometnav/imaging/camera_model.hpp"

namespace cometnav::imaging {

inline constexpr int navcam_side_px = 1024;
inline constexpr double osiris_pixel_m = 13.5e-6;

/// As it is at high gain.
CameraModel navcam();
CameraModel osiris_nac();
CameraModel osiris_wac();

}  // namespace cometnav::imaging
