#pragma once

namespace cometnav {
inline namespace datasets {

/// Of the generated comet: its volume at about the density of 67P.
inline constexpr double generated_gm_m3_s2 = 370;

}  // namespace datasets
}  // namespace cometnav
