#pragma once

#include <cmath>

#include "cometnav/astro/epoch.hpp"
#include "cometnav/astro/units.hpp"

namespace cometnav::astro {

/// TDB seconds since J2000 for inner loops: the seven greatest of the 800 terms of TDB - TT that
/// Epoch sums, good to 10 microseconds from 1600 to 2200.
inline double quick_tdb_s(const Epoch& time) {
  const double tt_s = time.seconds_since_j2000(TimeScale::tt);
  const double t = tt_s / (36'525 * day_s);
  const double offset_us =
      1656.7 * std::sin(628.3076 * t + 6.24005) + 22.4 * std::sin(575.3385 * t + 4.2970) +
      13.8 * std::sin(1256.6152 * t + 6.1969) + 4.8 * std::sin(52.9691 * t + 0.4444) +
      4.7 * std::sin(606.9777 * t + 4.0212) + 2.3 * std::sin(21.3299 * t + 5.5431) +
      10.2 * t * std::sin(628.3076 * t + 4.2490);
  return tt_s + 1e-6 * offset_us;
}

}  // namespace cometnav::astro
