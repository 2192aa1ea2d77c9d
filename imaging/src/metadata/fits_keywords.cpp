#include <fmt/core.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/text.hpp"

#include "metadata/metadata.hpp"

namespace cometnav::imaging {
namespace {

std::string first_text(const FitsHeader& header, std::initializer_list<const char*> keys) {
  for (const char* key : keys) {
    if (header.has(key)) return header.text(key);
  }
  return "";
}

/// Seconds, unless the card's comment names another unit, as plate scans and some cameras do.
std::optional<double> fits_exposure_s(const FitsHeader& header) {
  for (const char* key : {"EXPTIME", "XPOSURE", "EXPOSURE"}) {
    const std::optional<double> value = internal::parse_number(header.text(key));
    if (!value || *value < 0) continue;
    const std::string comment = internal::lower_case(header.comment(key));
    const auto says = [&comment](const char* word) { return comment.find(word) != comment.npos; };
    if (says("minutes") || says("[min]")) return *value * 60;
    if (says("millisec") || says("msec") || says("[ms]") || says("ms)")) return *value / 1000;
    return value;
  }
  return std::nullopt;
}

/// DATE-OBS with its time of day, which older files keep in a card of its own.
std::string observation_start(const FitsHeader& header) {
  std::string date = header.text("DATE-OBS");
  if (date.size() == 8 && date[2] == '/' && date[5] == '/') {  // DD/MM/YY, defined for 19YY only
    date = fmt::format("19{}-{}-{}", date.substr(6), date.substr(3, 2), date.substr(0, 2));
  }
  if (date.find(':') != date.npos) return date;
  const std::string clock = first_text(header, {"TIME-OBS", "UT", "UTSTART"});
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
  for (const char* middle : {"IMG-TIME", "DATE-AVG", "MJD-AVG", "SPCUTCAL"}) {
    frame.time = time_of(middle);
    if (frame.time) return;
  }
  std::optional<Epoch> start = time_of("DATE-BEG");
  if (!start) start = read_time(frame, "DATE-OBS", observation_start(header), *scale);
  set_mid_time(frame, start, time_of("DATE-END"));
}

}  // namespace

void describe_from_fits(const FitsHeader& header, Frame& frame) {
  frame.instrument = first_text(header, {"INSTRUME", "INSTRU"});
  frame.target = first_text(header, {"OBJECT", "TARGET", "TARGNAME"});
  frame.display.first_line_at_bottom = header.text("ROWORDER") != "TOP-DOWN";
  frame.exposure_s = fits_exposure_s(header);
  if (const auto level = internal::parse_number(header.text("SATURATE")); level && *level > 0) {
    frame.detector.saturation_dn = level;
  }
  read_fits_time(header, frame);
  try {
    describe_from_wcs(header, frame);
  } catch (const InputError& error) {  // the pixels are still good, and stars can point them anew
    frame.warnings.push_back(fmt::format("the WCS is left out: {}", error.what()));
  }
  describe_observer(header, frame);
  describe_rosetta(header, frame);
}

}  // namespace cometnav::imaging
