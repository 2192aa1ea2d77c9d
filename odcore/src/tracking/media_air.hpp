// Models of the neutral atmosphere.
#pragma once

#include <array>

#include "cometnav/odcore/tracking_data.hpp"

namespace cometnav {
inline namespace odcore {

struct Geodetic;

struct ZenithDelays {
  double dry_m = 0;
  double wet_m = 0;
};

/// 1 in the depth of the local winter (28 January in the north), and -1 in summer.
double winter_share(const Epoch& time, double latitude_rad);

/// Niell (1996). Below 1 degree, where it has no meaning, it is held.
class NiellMapping {
 public:
  explicit NiellMapping(const Geodetic& place);
  double dry(double sin_elevation, double winter) const;
  double wet(double sin_elevation) const;

 private:
  std::array<double, 3> dry_mean_;
  std::array<double, 3> dry_swing_;
  std::array<double, 3> wet_;
  double height_km_;
};

ZenithDelays saastamoinen_delays(const Weather& weather, const Geodetic& place);

/// The climate by latitude and height of RTCA DO-229 (UNB3).
ZenithDelays climate_delays(const Geodetic& place, double winter);

/// The DSN's seasonal model, at the height of the complex's 70 m antenna.
MediaCalibration dsn_seasonal_model(int complex, MediaCalibration::Medium medium);
double dsn_reference_height_m(int complex);

}  // namespace odcore
}  // namespace cometnav
