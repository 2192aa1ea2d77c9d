#include <erfa.h>
#include <fmt/format.h>

#include "cometnav/astro/ephemeris.hpp"
#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/earth.hpp"

namespace cometnav {
namespace {

constexpr double series_origin_jd = 2'451'545.0;
constexpr int earth_moon_barycentre = 3;

// TT stands for TDB: two milliseconds are far below the series' error.
double series_days(const Epoch& time) {
  return time.seconds_since_j2000(TimeScale::tt) / day_s;
}

// ERFA's planet of this number, plus a share of the Moon's place from the Earth.
Trajectory from_series(int planet, double moon_share = 0) {
  return Trajectory([planet, moon_share](const Epoch& time) {
    double pv[2][3];
    double moon[2][3] = {};
    if (eraPlan94(series_origin_jd, series_days(time), planet, pv) != 0) {
      throw InputError(
          fmt::format("no planets at {} UTC; their series cover the years 1000 to 3000",
                      time.iso(TimeScale::utc)));
    }
    if (moon_share != 0) eraMoon98(series_origin_jd, series_days(time), moon);
    const auto row_m = [&](int row) -> Eigen::Vector3d {
      return astronomical_unit_m *
             (Eigen::Vector3d(pv[row]) + moon_share * Eigen::Vector3d(moon[row]));
    };
    return Trajectory::State{row_m(0), row_m(1) / day_s};
  });
}

}  // namespace

// From Mars on, a planet's mass includes its satellites'.
std::vector<ThirdBody> planets_and_moon() {
  const double moon_share =
      internal::moon_gm_m3_s2 / (internal::earth_gm_m3_s2 + internal::moon_gm_m3_s2);
  return {{"mercury", 2.2031869e13, from_series(1)},
          {"venus", 3.24858592e14, from_series(2)},
          {"earth", internal::earth_gm_m3_s2, from_series(earth_moon_barycentre, -moon_share)},
          {"moon", internal::moon_gm_m3_s2, from_series(earth_moon_barycentre, 1 - moon_share)},
          {"mars", 4.2828376e13, from_series(4)},
          {"jupiter", 1.26712764e17, from_series(5)},
          {"saturn", 3.7940585e16, from_series(6)},
          {"uranus", 5.794556e15, from_series(7)},
          {"neptune", 6.836527e15, from_series(8)}};
}

}  // namespace cometnav
