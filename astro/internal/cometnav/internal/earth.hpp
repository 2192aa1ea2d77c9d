// The constants of the Earth and its Moon.
#pragma once

namespace cometnav::internal {

inline constexpr double earth_gm_m3_s2 = 3.98600435e14;
inline constexpr double earth_spin_rad_s = 7.292115146706979e-5;
inline constexpr double moon_gm_m3_s2 = 4.9028001e12;

}  // namespace cometnav::internal
