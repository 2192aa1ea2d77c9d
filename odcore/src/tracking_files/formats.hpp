// The readers behind read_tracking, and what they share.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "cometnav/odcore/tracking_data.hpp"

#include "tracking/ramps.hpp"

namespace cometnav {
inline namespace odcore {

TrackingFile read_tdm(const std::filesystem::path& file);
TrackingFile read_odf(const std::filesystem::path& file);
TrackingFile read_ifms(const std::filesystem::path& file);
bool opens_like_odf(std::string_view head);
bool opens_like_ifms(std::string_view head);

/// Counts what a reader leaves out, by what it is and why.
class LeftOut {
 public:
  void add(const std::string& what, std::size_t count = 1) { counts_[what] += count; }
  void report(TrackingFile& tracking) const;

 private:
  std::map<std::string, std::size_t> counts_;
};

enum class Band { s, x, ka };

Band band_of(double frequency_hz);
/// The standard ratio of a coherent transponder.
double turnaround_of(Band uplink, Band downlink);
/// The DSN's range unit is two cycles of an S-band uplink.
double range_units_per_cycle(Band uplink);
/// The middle of the deep-space allocation.
double usual_uplink_hz(Band uplink);

/// Gives a series its uplink, from ramps at rising times. One that never changes is steady.
void set_uplink(TrackingSeries& series, std::shared_ptr<const std::vector<Ramp>> ramps);

/// Moves times, ramps and ranges from the stations' electronics to their antennas.
void remove_station_delays(TrackingSeries& series, double uplink_s, double downlink_s);

/// Sorts the points, keeps the first at each time, and adds the series unless it is empty.
void add_series(TrackingSeries series, TrackingFile& tracking, LeftOut& left_out);

}  // namespace odcore
}  // namespace cometnav
