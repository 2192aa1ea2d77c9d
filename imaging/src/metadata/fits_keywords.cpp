#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/text.hpp"

#include "metadata/metadata.hpp"
#include "metadata/own_keywords.hpp"
#include "missions/missions.hpp"

namespace cometnav::imaging {
namespace {

std::string first_text(const FitsHeader& header, std::initializer_list<const char*> keys) {
  for (const char* key : keys) {
    if (header.has(key)) return header.text(key);
  }
  return "";
}

/// In the mission's unit, unless the card's comment names one, as plate scans and some cameras do.
std::optional<double> fits_exposure_s(const FitsHeader& header, double bare_unit_s) {
  for (const char* key : {"EXPTIME", "XPOSURE", "EXPOSURE"}) {
    const std::optional<double> value = internal::parse_number(header.text(key));
    if (!value || *value < 0) continue;
    const std::string comment = internal::lower_case(header.comment(key));
    const auto says = [&comment](const char* word) { return comment.find(word) != comment.npos; };
    if (says("minutes") || says("[min]")) return *value * 60;
    if (says("millisec") || says("msec") || says("[ms]") || says("ms)")) return *value / 1000;
    return says("seconds") || says("[s]") ? *value : *value * bare_unit_s;
  }
  return std::nullopt;
}

/// DATE-OBS with its time of day, which older files keep in a card of its own.
std::string observation_start(const FitsHeader& header) {
  std::string date = first_text(header, {"DATE-OBS", "DATE_OBS"});
  if (date.size() == 8 && date[2] == '/' && date[5] == '/') {  // DD/MM/YY, defined for 19YY only
    date = fmt::format("19{}-{}-{}", date.substr(6), date.substr(3, 2), date.substr(0, 2));
  }
  if (date.find(':') != date.npos) return date;
  const std::string clock = first_text(header, {"TIME-OBS", "TIME_OBS", "UT", "UTSTART"});
  if (!date.empty() && !clock.empty()) return date + "T" + clock;
  return header.has("MJD-OBS") ? "MJD " + header.text("MJD-OBS") : date;
}

std::optional<TimeScale> fits_time_scale(const FitsHeader& header) {
  const std::string name = internal::lower_case(header.text("TIMESYS"));
  if (name.empty() || name == "utc" || name == "ut" || name == "gmt") return TimeScale::utc;
  if (name == "tai" || name == "iat") return TimeScale::tai;
  if (name == "tt" || name == "tdt" || name == "et") return TimeScale::tt;
  if (name == "tdb") return TimeScale::tdb;
  return std::nullopt;
}

void read_fits_time(const FitsHeader& header, Frame& frame) {
  const std::optional<TimeScale> scale = fits_time_scale(header);
  if (!scale) {
    frame.warnings.push_back(
        fmt::format("the time is left out: TIMESYS is {}, expected UTC, TAI, "
                    "TT or TDB",
                    internal::quoted_excerpt(header.text("TIMESYS"))));
    return;
  }
  const auto time_of = [&](const std::string& key) {
    const bool julian = key.starts_with("MJD") && header.has(key);
    return read_time(frame, key, (julian ? "MJD " : "") + header.text(key), *scale);
  };
  StatedTimes times;
  const std::string own_middle(timing_of(frame).middle_key);
  for (const char* key : {own_middle.c_str(), "IMG-TIME", "DATE-AVG", "DATE_AVG", "MJD-AVG"}) {
    if (!times.middle) times.middle = time_of(key);
  }
  if (!times.middle) times.middle = time_of("SPCUTCAL");  // all of New Horizons' instruments
  const std::size_t said = frame.warnings.size();
  times.start = time_of(header.has("DATE-BEG") ? "DATE-BEG" : "DATE_BEG");
  if (!times.start && own_middle != "DATE-OBS")
    times.start = read_time(frame, "DATE-OBS", observation_start(header), *scale);
  times.stop = time_of(header.has("DATE-END") ? "DATE-END" : "DATE_END");
  if (times.middle) frame.warnings.resize(said);  // the other two then serve only as a check
  settle_times(times, frame);
}

}  // namespace

void describe_from_fits(const FitsHeader& header, Frame& frame) {
  const MissionEntry* entry =
      recognise_mission([&header](const std::string& key) { return header.text(key); }, frame);
  frame.instrument = first_text(header, {"INSTRUME", "INSTRU"});
  frame.target = first_text(header, {"OBJECT", "TARGET", "TARGNAME"});
  frame.display.first_line_at_bottom = header.text("ROWORDER") != "TOP-DOWN";
  frame.exposure_s = fits_exposure_s(header, timing_of(frame).bare_exposure_s);
  if (const auto level = internal::parse_number(header.text("SATURATE")); level && *level > 0) {
    frame.detector.saturation_dn = level;
  }
  const std::string pattern = internal::lower_case(first_text(header, {"BAYERPAT", "COLORTYP"}));
  frame.is_colour_mosaic = pattern.size() == 4 && pattern.find_first_not_of("rgb") == pattern.npos;
  read_fits_time(header, frame);
  if (has_own_keywords(header)) {
    describe_from_own_keywords(header, frame);
    return;
  }
  try {
    describe_from_wcs(header, frame);
  } catch (const InputError& error) {  // the pixels are still good, and stars can point them anew
    frame.warnings.push_back(fmt::format("the WCS is left out: {}", error.what()));
  }
  frame.rough_boresight = rough_boresight(header);
  describe_observer(header, frame);
  if (entry != nullptr && entry->read_header != nullptr) entry->read_header(header, frame);
}

}  // namespace cometnav::imaging
