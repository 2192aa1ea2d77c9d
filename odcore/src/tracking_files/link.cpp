// Bands, uplinks and station delays.
#include <algorithm>
#include <array>
#include <cmath>

#include "tracking_files/formats.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

// Each band's frequencies are these multiples of one channel frequency.
constexpr std::array uplink_multiples{221.0, 749.0, 3599.0};
constexpr std::array downlink_multiples{240.0, 880.0, 3344.0};

double uplink_multiple(Band band) {
  return uplink_multiples.at(static_cast<std::size_t>(band));
}

}  // namespace

Band band_of(double frequency_hz) {
  if (frequency_hz < 4e9) return Band::s;
  return frequency_hz < 15e9 ? Band::x : Band::ka;
}

double turnaround_of(Band uplink, Band downlink) {
  return downlink_multiples.at(static_cast<std::size_t>(downlink)) / uplink_multiple(uplink);
}

double range_units_per_cycle(Band uplink) {
  return uplink_multiple(Band::s) / (2 * uplink_multiple(uplink));
}

double usual_uplink_hz(Band uplink) {
  return TrackingSeries().uplink_hz * (uplink_multiple(uplink) / uplink_multiple(Band::x));
}

void set_uplink(TrackingSeries& series, std::shared_ptr<const std::vector<Ramp>> ramps) {
  series.uplink_hz = ramps->front().frequency_hz;
  const bool steady = std::ranges::all_of(*ramps, [&](const Ramp& ramp) {
    return ramp.rate_hz_s == 0 && ramp.frequency_hz == series.uplink_hz;
  });
  if (!steady) series.ramps = std::move(ramps);
}

void remove_station_delays(TrackingSeries& series, double uplink_s, double downlink_s) {
  const double both_s = uplink_s + downlink_s;
  for (TrackingPoint& point : series.points) {
    if (series.observable == Observable::round_trip_s) point.value -= both_s;
    if (series.observable == Observable::range_units) {
      point.value -=
          both_s * series.units_per_cycle *
          (series.ramps ? ramped_frequency_hz(*series.ramps, point.time) : series.uplink_hz);
    }
    if (series.modulus > 0 && point.value < 0)
      point.value -= series.modulus * std::floor(point.value / series.modulus);
    point.time = point.time - downlink_s;
  }
  if (!series.ramps || uplink_s == 0) return;
  std::vector<Ramp> later = *series.ramps;
  for (Ramp& ramp : later) ramp.start = ramp.start + uplink_s;
  series.ramps = std::make_shared<const std::vector<Ramp>>(std::move(later));
}

}  // namespace odcore
}  // namespace cometnav
