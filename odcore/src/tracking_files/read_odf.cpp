// An ODF's Doppler is the reference frequency, times the turnaround ratio, less the mean received
// frequency. Its range is in range units, modulo 2^(6 + the lowest component).
#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

#include "tracking_files/formats.hpp"
#include "tracking_files/odf_records.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

constexpr int odf_one_way_doppler = 11;
constexpr int odf_two_way_doppler = 12;
constexpr int odf_three_way_doppler = 13;
constexpr int odf_sequential_range = 37;

using OdfUplinks = std::map<int, std::shared_ptr<const std::vector<Ramp>>>;

OdfUplinks odf_uplinks(const std::vector<OdfRamp>& rows, LeftOut& left_out) {
  std::map<int, std::map<Epoch, Ramp>> stations;
  for (const OdfRamp& row : rows) {
    if (row.frequency_hz.whole < 1'000'000'000) {
      left_out.add("ramps that are not at the sky's frequency");
      continue;
    }
    const Ramp ramp{row.start.epoch(), row.frequency_hz.value(), row.rate_hz_s.value()};
    // A ramp of no length closes a table, and gives way to one that starts then.
    if (row.start != row.end || !stations[row.station].contains(ramp.start))
      stations[row.station][ramp.start] = ramp;
  }
  OdfUplinks uplinks;
  for (const auto& [station, by_start] : stations) {
    std::vector<Ramp> ramps;
    for (const auto& [start, ramp] : by_start) ramps.push_back(ramp);
    uplinks[station] = std::make_shared<const std::vector<Ramp>>(std::move(ramps));
  }
  return uplinks;
}

std::optional<std::string> odf_reason_to_leave(const OdfObservation& row) {
  if (row.invalid != 0) return "marked invalid";
  if (row.type == odf_one_way_doppler) return "one-way Doppler, which is not modelled";
  const bool doppler = row.type == odf_two_way_doppler || row.type == odf_three_way_doppler;
  if (!doppler && row.type != odf_sequential_range) {
    return fmt::format("data type {}{}, which is not read", row.type,
                       row.type <= 6 ? " (Delta-DOR or VLBI)" : "");
  }
  if (row.uplink_band == 0 || row.downlink_band == 0 || (doppler && row.exciter_band == 0))
    return "a band other than S, X or Ka";
  if (doppler && row.item_21 == 0) return "Doppler with no count time";
  return std::nullopt;
}

Band odf_band(int code) {
  return static_cast<Band>(code - 1);
}

double odf_reference_hz(const OdfObservation& row) {
  return static_cast<double>(row.reference_millihertz) / 1e3;
}

TrackingSeries odf_link(const OdfObservation& row, const OdfUplinks& uplinks) {
  const Band up = odf_band(row.uplink_band);
  TrackingSeries series{.receiver = fmt::format("DSS-{:02}", row.receiver),
                        .transmitter = fmt::format("DSS-{:02}", row.transmitter),
                        .target = row.spacecraft > 0 ? std::to_string(-row.spacecraft) : "",
                        .turnaround = turnaround_of(up, odf_band(row.downlink_band)),
                        .uplink_hz = odf_reference_hz(row)};
  if (uplinks.contains(row.transmitter)) set_uplink(series, uplinks.at(row.transmitter));
  if (row.type == odf_sequential_range) {
    series.observable = Observable::range_units;
    series.modulus = std::ldexp(1.0, 6 + row.item_15);
    series.units_per_cycle = range_units_per_cycle(up);
  } else {
    series.observable = Observable::received_hz;
    series.count_s = row.item_21 / 100.0;
  }
  return series;
}

TrackingPoint odf_point(const OdfObservation& row, const OdfUplinks& uplinks) {
  const Epoch time = row.time.epoch();
  if (row.type == odf_sequential_range) return {time, row.observable.value()};
  const double reference_hz =
      row.item_17 == 0 && uplinks.contains(row.receiver)
          ? mean_frequency_hz(*uplinks.at(row.receiver), time - row.item_21 / 200.0,
                              time + row.item_21 / 200.0)
          : odf_reference_hz(row);
  const double ratio = turnaround_of(odf_band(row.exciter_band), odf_band(row.downlink_band));
  return {time, std::fma(ratio, reference_hz, -row.observable.value())};
}

}  // namespace

TrackingFile read_odf(const std::filesystem::path& file) {
  const OdfRecords records = read_odf_records(file);
  TrackingFile tracking{"DSN ODF"};
  LeftOut left_out;
  left_out.add("clock offsets, which are not modelled", records.clock_offsets);
  const OdfUplinks uplinks = odf_uplinks(records.ramps, left_out);
  std::map<std::array<std::int64_t, 10>, std::vector<const OdfObservation*>> links;
  for (const OdfObservation& row : records.observations) {
    if (const auto reason = odf_reason_to_leave(row)) {
      left_out.add(*reason);
      continue;
    }
    // Without ramps, the uplink is steady at the reference frequency.
    links[{row.spacecraft, row.receiver, row.transmitter, row.type, row.uplink_band,
           row.downlink_band, row.type == odf_sequential_range ? row.item_15 : row.item_21,
           row.item_22, row.downlink_delay_ns,
           uplinks.contains(row.transmitter) ? 0 : row.reference_millihertz}]
        .push_back(&row);
  }
  for (const auto& [key, rows] : links) {
    const OdfObservation& first = *rows.front();
    TrackingSeries series = odf_link(first, uplinks);
    for (const OdfObservation* row : rows) series.points.push_back(odf_point(*row, uplinks));
    remove_station_delays(series, first.item_22 / 1e9, first.downlink_delay_ns / 1e9);
    add_series(std::move(series), tracking, left_out);
  }
  left_out.report(tracking);
  return tracking;
}

}  // namespace odcore
}  // namespace cometnav
