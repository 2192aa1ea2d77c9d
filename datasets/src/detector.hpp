#pragma once

#include <cstdint>

#include "cometnav/imaging/image.hpp"

namespace cometnav {
inline namespace datasets {

inline constexpr float detector_bias_dn = 229;
inline constexpr float detector_full_dn = 4095;

/// Turns light, in DN, into what a 12-bit CCD reads out. Hot pixels follow `camera_seed`, so they
/// stay put from frame to frame; noise and cosmic rays follow `frame_seed`.
void read_out(Image<float>& image, std::uint64_t camera_seed, std::uint64_t frame_seed);

}  // namespace datasets
}  // namespace cometnav
