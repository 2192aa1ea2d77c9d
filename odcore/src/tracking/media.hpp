// What the air, the ionosphere and the solar wind add to a signal's path. Safe across threads.
#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include <Eigen/Core>

#include "cometnav/odcore/tracking_data.hpp"

namespace cometnav {
inline namespace odcore {

struct Geodetic {
  double latitude_rad = 0;
  double longitude_rad = 0;
  double height_m = 0;
};

/// Along one line of sight.
struct Troposphere {
  double dry_mapping = 0;
  double wet_mapping = 0;
  double delay_m = 0;
};

/// The media above one station. Every delay is a smooth function of time and elevation within a
/// pass, since Doppler is its difference over as little as a second.
class StationMedia {
 public:
  /// Takes from the calibrations those of this station and this spacecraft (a NAIF id, or 0).
  StationMedia(const std::string& station, const Geodetic& place, int spacecraft,
               std::span<const MediaCalibration> calibrations, std::vector<Weather> weather);

  /// Zenith delays from the calibrations, or else the weather, or else the season; Niell's mapping.
  /// Calibrations and weather are chosen at `chosen_at`, and evaluated at `time` near it, so that
  /// both ends of a count use the same.
  Troposphere troposphere(const Epoch& time, const Epoch& chosen_at, double elevation_rad) const;

  /// The group delay, which the phase has with the other sign. Zero where there is no calibration.
  double ionosphere_m(const Epoch& time, const Epoch& chosen_at, double frequency_hz) const;

 private:
  struct Model;
  std::shared_ptr<const Model> model_;
};

/// "goldstone", "canberra" or "madrid" for a DSN station; otherwise its own name in lower case.
std::string complex_of(const std::string& station);

/// The solar wind's group delay between two points from the Sun, at its mean density.
double solar_plasma_m(const Eigen::Vector3d& from_m, const Eigen::Vector3d& to_m,
                      double frequency_hz);

/// The expected noise of two-way Doppler (Scalera 2025, section 2.2), in one-way m/s.
double doppler_noise_m_s(double sun_earth_probe_rad, const Epoch& time, const Geodetic& station,
                         double count_s, double uplink_hz);

}  // namespace odcore
}  // namespace cometnav
