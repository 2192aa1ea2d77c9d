// The Earth's constants.
#pragma once

namespace cometnav::internal {

inline constexpr double earth_gm_m3_s2 = 3.98600435e14;
inline constexpr double earth_spin_rad_s = 7.292115146706979e-5;

}  // namespace cometnav::internal
