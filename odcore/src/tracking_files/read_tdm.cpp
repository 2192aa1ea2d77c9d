// CCSDS 503.0-B-2. The standard leaves it to the parties whether a two-way value is halved: here
// kilometres and range rates are, and seconds and range units are not.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/text.hpp"

#include "tracking_files/tdm.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

std::optional<Band> tdm_band(const internal::CcsdsKeys& keys, std::string_view key) {
  const std::string name = keys.word_or(key, "");
  if (name == "S") return Band::s;
  if (name == "X") return Band::x;
  return name == "KA" ? std::optional(Band::ka) : std::nullopt;
}

// The data of one segment whose path runs from a station to a target and back to a station.
class TwoWayReader {
 public:
  TwoWayReader(TdmSegment& segment, const TdmUplinks& uplinks, TrackingFile& tracking,
               LeftOut& left_out)
      : segment_(segment),
        keys_(segment.keys()),
        path_(segment.path("PATH")),
        tracking_(tracking),
        left_out_(left_out) {
    link_.transmitter = segment.participant(path_[0]);
    link_.target = segment.participant(path_[1]);
    link_.receiver = segment.participant(path_[2]);
    if (link_.target == "UNKNOWN") link_.target.clear();
    link_.uplink_hz = usual_uplink_hz(tdm_band(keys_, "TRANSMIT_BAND").value_or(Band::x));
    if (auto ramps = uplinks.of(link_.transmitter, segment.track())) {
      set_uplink(link_, std::move(ramps));
      has_uplink_ = true;
    }
    if (keys_.find(fmt::format("TRANSMIT_DELAY_{}", path_[1])) != nullptr ||
        keys_.find(fmt::format("RECEIVE_DELAY_{}", path_[1])) != nullptr) {
      link_.transponder_delay_s =
          segment.delay_s("TRANSMIT", path_[1]) + segment.delay_s("RECEIVE", path_[1]);
    }
    const std::string tag = keys_.word_or("TIMETAG_REF", "RECEIVE");
    if (tag != "RECEIVE" && tag != "TRANSMIT") keys_.reject("TIMETAG_REF", "RECEIVE or TRANSMIT");
    tagged_at_transmission_ = tag == "TRANSMIT";
  }

  void read(const std::string& keyword) {
    if (keyword == "RANGE") {
      read_ranges();
    } else if (keyword == "DOPPLER_INTEGRATED") {
      read_doppler(Observable::range_rate_m_s, keyword);
    } else if (keyword == "RECEIVE_FREQ" || keyword == fmt::format("RECEIVE_FREQ_{}", path_[2])) {
      read_doppler(Observable::received_hz, keyword);
    }
  }

 private:
  double turnaround(const TrackingSeries& series) const {
    if (keys_.find("TURNAROUND_NUMERATOR") != nullptr) {
      const double ratio =
          keys_.number_or("TURNAROUND_NUMERATOR", 0) / keys_.number_or("TURNAROUND_DENOMINATOR", 0);
      if (!(ratio > 0.01 && ratio < 100))
        keys_.reject("TURNAROUND_DENOMINATOR", "one that gives a ratio from 0.01 to 100");
      return ratio;
    }
    const Band up = band_of(series.uplink_hz);
    const Band down = series.observable == Observable::received_hz
                          ? band_of(series.points.front().value)
                          : tdm_band(keys_, "RECEIVE_BAND").value_or(up);
    return segment_.notes().number_or("TURNAROUND", turnaround_of(up, down));
  }

  void add(TrackingSeries series) {
    const bool needs_uplink = series.observable == Observable::range_units ||
                              series.observable == Observable::received_hz;
    if (needs_uplink && !has_uplink_) {
      left_out_.add("frequencies or range units with no TRANSMIT_FREQ for " + series.transmitter,
                    series.points.size());
      return;
    }
    if (tagged_at_transmission_) {
      if (series.observable != Observable::round_trip_s || series.modulus > 0) {
        left_out_.add(
            "Doppler or ambiguous range with TIMETAG_REF = TRANSMIT, whose time of "
            "reception is not known",
            series.points.size());
        return;
      }
      for (TrackingPoint& point : series.points) {
        if (std::abs(point.value) > 1e7) keys_.reject("RANGE_UNITS", "light times under 1e7 s");
        point.time = point.time + point.value;
      }
    }
    series.turnaround = turnaround(series);
    remove_station_delays(series, segment_.delay_s("TRANSMIT", path_[0]),
                          segment_.delay_s("RECEIVE", path_[2]));
    add_series(std::move(series), tracking_, left_out_);
  }

  void read_ranges() {
    TrackingSeries series = link_;
    series.points = segment_.take("RANGE");
    if (series.points.empty()) return;
    const std::string unit = keys_.word_or("RANGE_UNITS", "KM");
    if (unit != "KM" && unit != "S" && unit != "RU") keys_.reject("RANGE_UNITS", "km, s or RU");
    const double scale = unit == "KM" ? 2e3 / speed_of_light_m_s : 1;
    if (unit == "RU") {
      series.observable = Observable::range_units;
      series.units_per_cycle = segment_.notes().number_or(
          "RANGE_UNITS_PER_CYCLE", range_units_per_cycle(band_of(series.uplink_hz)));
      if (series.units_per_cycle <= 0) segment_.notes().reject("RANGE_UNITS_PER_CYCLE", "above 0");
    }
    series.modulus = scale * keys_.number_or("RANGE_MODULUS", 0);
    if (series.modulus < 0) keys_.reject("RANGE_MODULUS", "0 or more");
    const double correction = segment_.correction("RANGE");
    for (TrackingPoint& point : series.points) point.value = (point.value + correction) * scale;
    add(std::move(series));
  }

  void read_doppler(Observable observable, const std::string& keyword) {
    TrackingSeries series = link_;
    series.observable = observable;
    series.points = segment_.take(keyword);
    if (series.points.empty()) return;
    if (keys_.find("INTEGRATION_INTERVAL") == nullptr) {
      left_out_.add(keyword + " with no INTEGRATION_INTERVAL", series.points.size());
      return;
    }
    series.count_s = keys_.number_or("INTEGRATION_INTERVAL", 0);
    if (!(series.count_s > 0 && series.count_s <= 1e6))
      keys_.reject("INTEGRATION_INTERVAL", "above 0, up to 1e6 s");
    const std::string tag = keys_.word_or("INTEGRATION_REF", "");
    if (tag != "START" && tag != "MIDDLE" && tag != "END")
      keys_.reject("INTEGRATION_REF", "START, MIDDLE or END");
    const double to_middle_s = tag == "MIDDLE" ? 0 : series.count_s / (tag == "START" ? 2 : -2);
    const bool frequency = observable == Observable::received_hz;
    const double offset = frequency
                              ? keys_.number_or("FREQ_OFFSET", 0) + segment_.correction("RECEIVE")
                              : segment_.correction("DOPPLER");
    for (TrackingPoint& point : series.points) {
      point.time = point.time + to_middle_s;
      point.value = (point.value + offset) * (frequency ? 1 : 1e3);
    }
    add(std::move(series));
  }

  TdmSegment& segment_;
  const internal::CcsdsKeys& keys_;
  std::vector<int> path_;
  TrackingFile& tracking_;
  LeftOut& left_out_;
  TrackingSeries link_;
  bool has_uplink_ = false;
  bool tagged_at_transmission_ = false;
};

const TrackingPoint* point_at(const std::vector<TrackingPoint>& points, const Epoch& time) {
  const auto found = std::ranges::lower_bound(points, time, {}, &TrackingPoint::time);
  return found != points.end() && found->time == time ? &*found : nullptr;
}

void read_tdm_directions(TdmSegment& segment, TrackingFile& tracking, LeftOut& left_out) {
  const internal::CcsdsKeys& keys = segment.keys();
  const std::vector<int> path = segment.path("PATH");
  if (path.size() < 2 || keys.word_or("ANGLE_TYPE", "") != "RADEC" ||
      !internal::names_j2000(keys.word_or("REFERENCE_FRAME", "")) ||
      keys.word_or("TIMETAG_REF", "RECEIVE") != "RECEIVE" ||
      segment.correction("ABERRATION_YEARLY") != 0 ||
      segment.correction("ABERRATION_DIURNAL") != 0) {
    return;
  }
  TrackingSeries series{.observable = Observable::direction_rad,
                        .receiver = segment.participant(path.back()),
                        .target = segment.participant(path[path.size() - 2])};
  if (series.target == "UNKNOWN") series.target.clear();
  const std::vector<TrackingPoint> ascensions = segment.take("ANGLE_1");
  const std::vector<TrackingPoint> declinations = segment.take("ANGLE_2");
  for (const TrackingPoint& ra : ascensions) {
    const TrackingPoint* dec = point_at(declinations, ra.time);
    if (dec == nullptr || std::abs(dec->value) > 90) continue;
    series.points.push_back({ra.time, radians(ra.value + segment.correction("ANGLE_1")),
                             radians(dec->value + segment.correction("ANGLE_2"))});
  }
  left_out.add("angles that make no pair of right ascension and declination",
               std::max(ascensions.size(), declinations.size()) - series.points.size());
  add_series(std::move(series), tracking, left_out);
}

void read_tdm_weather(TdmSegment& segment, TrackingFile& tracking, LeftOut& left_out) {
  const std::vector<TrackingPoint> pressures = segment.take("PRESSURE");
  const std::vector<TrackingPoint> temperatures = segment.take("TEMPERATURE");
  const std::vector<TrackingPoint> humidities = segment.take("RHUMIDITY");
  std::size_t unused = std::max({pressures.size(), temperatures.size(), humidities.size()});
  for (const TrackingPoint& hpa : pressures) {
    const TrackingPoint* kelvin = point_at(temperatures, hpa.time);
    const TrackingPoint* percent = point_at(humidities, hpa.time);
    if (kelvin == nullptr || percent == nullptr || hpa.value < 300 || hpa.value > 1200 ||
        kelvin->value < 180 || kelvin->value > 340 || percent->value < 0 || percent->value > 105) {
      continue;
    }
    tracking.weather[segment.participant(1)].push_back(
        {hpa.time, hpa.value * 100, kelvin->value, std::min(percent->value / 100, 1.0)});
    --unused;
  }
  left_out.add("weather without a likely PRESSURE (hPa), TEMPERATURE (K) and RHUMIDITY (%)",
               unused);
}

std::string why_unused(const TdmSegment& segment, const std::string& keyword) {
  if (keyword.starts_with("ANGLE_"))
    return keyword + ", since only astrometric RADEC in EME2000 or ICRF is modelled";
  if (keyword == "DOR") return "DOR that is not one-way";
  if (keyword != "RANGE" && keyword != "DOPPLER_INTEGRATED" && !keyword.starts_with("RECEIVE_FREQ"))
    return internal::quoted_excerpt(keyword) + ", a data type that is not modelled";
  const std::size_t stops = segment.path("PATH").size();
  if (stops == 3) return keyword + ", which is not of the path's receiver";
  if (stops == 0) return keyword + " that is differenced, or has no PATH";
  return keyword + (stops <= 2 ? " over a one-way path" : " over a relayed path") +
         ", since only two- and three-way data are modelled";
}

}  // namespace

TrackingFile read_tdm(const std::filesystem::path& file) {
  const internal::CcsdsMessage message = internal::read_ccsds(file, internal::CcsdsKind::tdm);
  std::vector<TdmSegment> segments(message.segments.begin(), message.segments.end());
  TrackingFile tracking{message.xml ? "CCSDS TDM (XML)" : "CCSDS TDM (KVN)"};
  LeftOut left_out;
  TdmSalvage salvage(left_out);
  const TdmUplinks uplinks(segments, salvage);
  for (TdmSegment& segment : segments) {
    for (const std::string keyword :
         {"RANGE", "DOPPLER_INTEGRATED", "RECEIVE_FREQ_1", "RECEIVE_FREQ_2", "RECEIVE_FREQ_3",
          "RECEIVE_FREQ_4", "RECEIVE_FREQ_5", "RECEIVE_FREQ"}) {
      salvage.attempt(segment, {keyword}, [&] {
        if (segment.path("PATH").size() == 3)
          TwoWayReader(segment, uplinks, tracking, left_out).read(keyword);
      });
    }
    salvage.attempt(segment, {"ANGLE_1", "ANGLE_2"},
                    [&] { read_tdm_directions(segment, tracking, left_out); });
    salvage.attempt(segment, {"PRESSURE", "TEMPERATURE", "RHUMIDITY"},
                    [&] { read_tdm_weather(segment, tracking, left_out); });
  }
  // All or none, since a DOR that lost its quasar would pass for one that has none.
  const std::size_t others = tracking.series.size();
  if (!salvage.attempt(segments, {"DOR", "VLBI_DELAY"},
                       [&] { read_tdm_delta_dor(segments, tracking, left_out); })) {
    tracking.series.resize(others);
  }
  if (const auto& fault = salvage.first_fault();
      fault && tracking.series.empty() && tracking.weather.empty())
    throw InputError(*fault);
  for (const TdmSegment& segment : segments) {
    for (const auto& [keyword, points] : segment.unused())
      left_out.add(why_unused(segment, keyword), points.size());
  }
  for (auto& [station, records] : tracking.weather)
    std::ranges::stable_sort(records, {}, &Weather::time);
  left_out.report(tracking);
  return tracking;
}

}  // namespace odcore
}  // namespace cometnav
