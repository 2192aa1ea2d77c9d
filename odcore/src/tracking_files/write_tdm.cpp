// One segment a series. TRACK_ID ties a series to its uplink, and a DOR to its quasar.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/files.hpp"

#include "tracking_files/tdm.hpp"

namespace cometnav {
namespace {

using internal::CcsdsSegment;

void add_tdm_record(CcsdsSegment& segment, std::string keyword, const Epoch& time, double value) {
  std::string stamp = time.iso(TimeScale::utc, 12);
  stamp.resize(std::max(stamp.find_last_not_of('0') + 1, stamp.size() - 9));
  segment.records.push_back({std::move(keyword), std::move(stamp), {value}});
}

void add_tdm_note(CcsdsSegment& segment, std::string_view key, const auto& value) {
  segment.metadata.comments.push_back(fmt::format("{}{} = {}", tdm_note_prefix, key, value));
}

CcsdsSegment tdm_segment(const std::string& track, const std::vector<std::string>& participants) {
  CcsdsSegment segment;
  if (!track.empty()) segment.metadata.add("TRACK_ID", track);
  segment.metadata.add("TIME_SYSTEM", "UTC");
  for (std::size_t k = 0; k < participants.size(); ++k) {
    segment.metadata.add(fmt::format("PARTICIPANT_{}", k + 1),
                         participants[k].empty() ? "UNKNOWN" : participants[k]);
  }
  return segment;
}

void add_tdm_path(CcsdsSegment& segment, const std::string& path) {
  segment.metadata.add("MODE", "SEQUENTIAL");
  segment.metadata.add("PATH", path);
}

void add_tdm_turnaround(CcsdsSegment& segment, double turnaround) {
  for (int denominator = 1; denominator < 10'000; ++denominator) {
    const double numerator = std::round(turnaround * denominator);
    if (numerator / denominator != turnaround) continue;
    segment.metadata.add("TURNAROUND_NUMERATOR", fmt::format("{:.0f}", numerator));
    segment.metadata.add("TURNAROUND_DENOMINATOR", std::to_string(denominator));
    return;
  }
  add_tdm_note(segment, "TURNAROUND", turnaround);
}

CcsdsSegment uplink_segment(const TrackingSeries& series, const std::string& track) {
  CcsdsSegment segment = tdm_segment(track, {series.transmitter, series.target});
  add_tdm_path(segment, "1,2");
  if (!series.ramps || series.ramps->empty()) {
    add_tdm_record(segment, "TRANSMIT_FREQ_1", series.points.front().time, series.uplink_hz);
    return segment;
  }
  for (const Ramp& ramp : *series.ramps) {
    add_tdm_record(segment, "TRANSMIT_FREQ_1", ramp.start, ramp.frequency_hz);
    add_tdm_record(segment, "TRANSMIT_FREQ_RATE_1", ramp.start, ramp.rate_hz_s);
  }
  return segment;
}

CcsdsSegment two_way_segment(const TrackingSeries& series, const std::string& track) {
  std::vector<std::string> participants{series.transmitter, series.target};
  const bool three_way = series.receiver != series.transmitter;
  if (three_way) participants.push_back(series.receiver);
  CcsdsSegment segment = tdm_segment(track, participants);
  internal::CcsdsKeys& keys = segment.metadata;
  add_tdm_path(segment, three_way ? "1,2,3" : "1,2,1");
  add_tdm_turnaround(segment, series.turnaround);
  keys.add("TIMETAG_REF", "RECEIVE");
  std::string keyword = "RANGE";
  const bool rate = series.observable == Observable::range_rate_m_s;
  if (rate || series.observable == Observable::received_hz) {
    keyword = rate ? "DOPPLER_INTEGRATED" : fmt::format("RECEIVE_FREQ_{}", three_way ? 3 : 1);
    keys.add("INTEGRATION_INTERVAL", fmt::format("{}", series.count_s));
    keys.add("INTEGRATION_REF", "MIDDLE");
    if (rate) keys.comments.emplace_back("The range rate is half that of the round trip.");
  } else {
    const bool units = series.observable == Observable::range_units;
    if (units) keys.add("RANGE_MODE", "COHERENT");
    if (units) add_tdm_note(segment, "RANGE_UNITS_PER_CYCLE", series.units_per_cycle);
    keys.add("RANGE_MODULUS", fmt::format("{}", series.modulus));
    keys.add("RANGE_UNITS", units ? "RU" : "s");
    keys.comments.emplace_back("The range is that of the round trip.");
  }
  if (series.transponder_delay_s) {
    for (const char* key : {"TRANSMIT_DELAY_2", "RECEIVE_DELAY_2"})
      keys.add(key, fmt::format("{}", *series.transponder_delay_s / 2));
  }
  for (const TrackingPoint& point : series.points)
    add_tdm_record(segment, keyword, point.time, point.value / (rate ? 1e3 : 1));
  return segment;
}

CcsdsSegment direction_segment(const TrackingSeries& series) {
  CcsdsSegment segment = tdm_segment("", {series.receiver, series.target});
  add_tdm_path(segment, "2,1");
  segment.metadata.add("ANGLE_TYPE", "RADEC");
  segment.metadata.add("REFERENCE_FRAME", "EME2000");
  for (const TrackingPoint& point : series.points) {
    add_tdm_record(segment, "ANGLE_1", point.time, degrees(point.value));
    add_tdm_record(segment, "ANGLE_2", point.time, degrees(point.declination_rad));
  }
  return segment;
}

// Where a series holds only the difference from its quasar, the quasar's own delay is given as
// zero.
CcsdsSegment differenced_segment(const TrackingSeries& series, const std::string& track,
                                 const TrackingSeries::Quasar* quasar) {
  CcsdsSegment segment = tdm_segment(track, {quasar != nullptr ? quasar->name : series.target,
                                             series.receiver, series.transmitter});
  segment.metadata.add("MODE", "SINGLE_DIFF");
  segment.metadata.add("PATH_1", "1,2");
  segment.metadata.add("PATH_2", "1,3");
  segment.metadata.add("TIMETAG_REF", "RECEIVE");
  if (!series.quasar) {
    add_tdm_note(segment, "QUASAR", "NONE");
  } else if (series.quasar->scans.empty()) {
    segment.metadata.comments.emplace_back("The quasar's delay is taken off DOR and VLBI_DELAY.");
  }
  if (quasar != nullptr && quasar->ra_rad && quasar->dec_rad) {
    add_tdm_note(segment, "QUASAR_RA_DEG", degrees(*quasar->ra_rad));
    add_tdm_note(segment, "QUASAR_DEC_DEG", degrees(*quasar->dec_rad));
  }
  const bool has_scans = quasar != nullptr && !quasar->scans.empty();
  for (const TrackingPoint& point : has_scans ? quasar->scans : series.points) {
    add_tdm_record(segment, quasar != nullptr ? "VLBI_DELAY" : "DOR", point.time,
                   quasar != nullptr && !has_scans ? 0 : -point.value);
  }
  return segment;
}

CcsdsSegment weather_segment(const std::string& station, const std::vector<Weather>& records) {
  CcsdsSegment segment = tdm_segment("", {station});
  for (const Weather& weather : records) {
    add_tdm_record(segment, "PRESSURE", weather.time, weather.pressure_pa / 100);
    add_tdm_record(segment, "TEMPERATURE", weather.time, weather.temperature_k);
    add_tdm_record(segment, "RHUMIDITY", weather.time, weather.relative_humidity * 100);
  }
  return segment;
}

}  // namespace

void write_tdm(const std::filesystem::path& file, const TrackingFile& tracking) {
  internal::CcsdsMessage message{internal::CcsdsKind::tdm, "2.0", internal::names_xml(file)};
  std::vector<CcsdsSegment>& segments = message.segments;
  std::map<std::tuple<std::string, const std::vector<Ramp>*, double>, std::string> uplink_tracks;
  std::optional<Epoch> last;
  for (const TrackingSeries& series : tracking.series) {
    if (series.points.empty()) continue;
    last = std::max(last, std::optional(series.points.back().time));
    const std::string track = fmt::format("TRACK_{}", segments.size() + 1);
    if (series.observable == Observable::direction_rad) {
      segments.push_back(direction_segment(series));
    } else if (series.observable == Observable::delta_dor_s) {
      segments.push_back(differenced_segment(series, track, nullptr));
      if (series.quasar) segments.push_back(differenced_segment(series, track, &*series.quasar));
    } else {
      const auto [uplink, is_new] = uplink_tracks.try_emplace(
          {series.transmitter, series.ramps.get(), series.uplink_hz}, track);
      if (is_new) segments.push_back(uplink_segment(series, track));
      segments.push_back(two_way_segment(series, uplink->second));
    }
  }
  for (const auto& [station, records] : tracking.weather) {
    if (records.empty()) continue;
    last = std::max(last, std::optional(records.back().time));
    segments.push_back(weather_segment(station, records));
  }
  if (!last) throw InputError(file, "there is no tracking data to write");
  // The last record's time stands for the date, so that the same data give the same file.
  message.header.add("CREATION_DATE", last->iso(TimeScale::utc, 0));
  message.header.add("ORIGINATOR", "COMETNAV");
  internal::write_atomically(file, internal::ccsds_text(message));
}

}  // namespace cometnav
