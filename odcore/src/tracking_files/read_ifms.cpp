// The level-2 Doppler tables of ESA's radio science archives (MaRS, VeRa and RSI). Their names are
// like M32ICL1L02_D2X_133621819_00.TAB: mission, station, IFMS unit, level, channel and band.
#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/ccsds.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/text.hpp"

#include "tracking_files/formats.hpp"

namespace cometnav {
inline namespace odcore {
namespace {

// The rest are the archive's own predictions and corrections.
constexpr std::size_t ifms_time_column = 1;
constexpr std::size_t ifms_ramp_time_column = 5;
constexpr std::size_t ifms_uplink_column = 6;
constexpr std::size_t ifms_rate_column = 7;
constexpr std::size_t ifms_received_column = 8;
constexpr std::size_t ifms_columns = 17;

std::string_view take_ifms_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

TrackingSeries ifms_link(const std::filesystem::path& file, Band& downlink) {
  const std::string name = internal::upper_case(file.filename().string());
  const std::map<std::string, std::string> stations{
      {"32", "NEW_NORCIA"}, {"62", "CEBREROS"}, {"84", "MALARGUE"}};
  const std::map<char, std::string> missions{{'M', "-41"}, {'R', "-226"}, {'V', "-248"}};
  const std::size_t level = name.find("L02_D");
  if (level == std::string::npos || level < 7 || name.size() < level + 7 ||
      name[level - 4] != 'I' || !stations.contains(name.substr(level - 6, 2)) ||
      (name[level + 6] != 'X' && name[level + 6] != 'S')) {
    throw InputError(file,
                     "an IFMS table's station (32, 62 or 84) and band (S or X) are in its name; "
                     "expected one like R32ICL1L02_D1X_142680307_00.TAB");
  }
  downlink = name[level + 6] == 'X' ? Band::x : Band::s;
  const std::string& station = stations.at(name.substr(level - 6, 2));
  const auto mission = missions.find(name[level - 7]);
  return {.observable = Observable::received_hz,
          .receiver = station,
          .transmitter = station,
          .target = mission == missions.end() ? "" : mission->second};
}

// A missing value is a negative number of nines.
void read_ifms_row(const std::vector<std::string_view>& words, TrackingSeries& series,
                   std::vector<Ramp>& ramps, std::vector<double>& steps_s, Epoch& previous) {
  if (words.size() < ifms_columns)
    throw InputError(fmt::format("found {} columns, expected {}", words.size(), ifms_columns));
  const auto number = [&words](std::size_t column) {
    if (const auto value = internal::parse_number(words[column])) return *value;
    throw InputError(fmt::format("found {} in column {}, expected a number",
                                 internal::quoted_excerpt(words[column]), column + 1));
  };
  const Epoch time = Epoch::parse(words[ifms_time_column], TimeScale::utc);
  if (!steps_s.empty() && time <= previous)
    throw InputError("expected a time after that of the row before");
  steps_s.push_back(time - std::exchange(previous, time));
  const double uplink_hz = number(ifms_uplink_column);
  const double received_hz = number(ifms_received_column);
  if (uplink_hz <= 0 || received_hz <= 0) return;
  series.points.push_back({time, received_hz});
  const double rate_hz_s = number(ifms_rate_column) < -99'999 ? 0 : number(ifms_rate_column);
  const bool same = !ramps.empty() && ramps.back().frequency_hz == uplink_hz &&
                    ramps.back().rate_hz_s == rate_hz_s;
  if (same && rate_hz_s == 0) return;
  const Ramp ramp{Epoch::parse(words[ifms_ramp_time_column], TimeScale::utc), uplink_hz, rate_hz_s};
  if (ramps.empty() || ramp.start > ramps.back().start) {
    ramps.push_back(ramp);
  } else if (!same) {
    throw InputError("the uplink changes, but its reference time does not rise");
  }
}

}  // namespace

bool opens_like_ifms(std::string_view head) {
  head = internal::trim(head);
  const std::vector<std::string_view> words = internal::split_words(take_ifms_line(head));
  const auto is_time = [](std::string_view word) { return word.size() >= 19 && word[10] == 'T'; };
  return words.size() >= ifms_columns && internal::parse_integer(words[0]) &&
         is_time(words[ifms_time_column]) && internal::parse_number(words[ifms_received_column]);
}

TrackingFile read_ifms(const std::filesystem::path& file) {
  Band downlink = Band::x;
  TrackingSeries series = ifms_link(file, downlink);
  const std::string text = internal::read_text(file, std::size_t{1} << 30);
  std::vector<Ramp> ramps;
  std::vector<double> steps_s;  // the first, from no row, means nothing
  Epoch previous;
  std::string_view rest = text;
  for (int line = 1; !rest.empty(); ++line) {
    const std::vector<std::string_view> words = internal::split_words(take_ifms_line(rest));
    if (words.empty() || words[0] == "\x1A") continue;
    try {
      read_ifms_row(words, series, ramps, steps_s, previous);
    } catch (const InputError& error) {
      throw InputError(file, fmt::format("line {}", line), error.what());
    }
  }
  if (steps_s.size() < 2)
    throw InputError(file, "expected two rows or more, to tell the count time");
  TrackingFile tracking{"IFMS level-2 Doppler table"};
  LeftOut left_out;
  left_out.add("no observed or no transmitted frequency", steps_s.size() - series.points.size());
  if (!ramps.empty()) {
    std::sort(steps_s.begin() + 1, steps_s.end());
    series.count_s = std::max(1.0, std::round(steps_s[steps_s.size() / 2] * 1e3)) / 1e3;
    set_uplink(series, std::make_shared<const std::vector<Ramp>>(std::move(ramps)));
    series.turnaround = turnaround_of(band_of(series.uplink_hz), downlink);
    add_series(std::move(series), tracking, left_out);
  }
  left_out.report(tracking);
  return tracking;
}

}  // namespace odcore
}  // namespace cometnav
