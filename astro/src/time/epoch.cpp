// ERFA gives the calendar, TAI - UTC and TDB - TT. The sums are done here, in whole seconds and a
// fraction, because ERFA's two-part Julian dates round at 10 ps and whole seconds would not
// survive.
#include "cometnav/astro/epoch.hpp"

#include <algorithm>

#include <erfa.h>
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/astro/units.hpp"
#include "cometnav/internal/text.hpp"

#include "time/spelling.hpp"

namespace cometnav {
namespace {

using astro::mjd_zero_jd;

constexpr double j2000_jd = 2'451'545.0;
constexpr double j2000_mjd = j2000_jd - mjd_zero_jd;
constexpr double tt_minus_tai_s = 32.184;
constexpr double first_jd = 1'721'059.5;  // 0000-01-01
constexpr double last_jd = 5'373'484.5;   // 10000-01-01
constexpr int minutes_a_day = 1440;

// A "reading" is what a clock of TAI, TT or TDB shows, held in an Epoch as if it were TAI.
double tdb_minus_tt_s(const Epoch& reading) {
  return eraDtdb(j2000_jd, (reading - Epoch()) / day_s, 0, 0, 0, 0);  // at the geocentre
}

Epoch reading_of(const Epoch& time, TimeScale scale) {
  if (scale == TimeScale::tai || scale == TimeScale::utc) return time;
  const Epoch tt = time + tt_minus_tai_s;
  return scale == TimeScale::tt ? tt : tt + tdb_minus_tt_s(tt);
}

Epoch epoch_of(const Epoch& reading, TimeScale scale) {
  if (scale == TimeScale::tai || scale == TimeScale::utc) return reading;
  if (scale == TimeScale::tt) return reading - tt_minus_tai_s;
  const Epoch nearly_tt = reading - tdb_minus_tt_s(reading);
  return reading - tdb_minus_tt_s(nearly_tt) - tt_minus_tai_s;
}

struct CivilDate {
  int year = 0;
  int month = 0;
  int day = 0;
};

CivilDate civil_date(std::int64_t mjd) {
  CivilDate date;
  double fraction = 0;
  if (eraJd2cal(mjd_zero_jd, static_cast<double>(mjd), &date.year, &date.month, &date.day,
                &fraction) != 0) {
    throw InputError(fmt::format("MJD {} is outside the calendar", mjd));
  }
  return date;
}

// Zero before 1960, when UTC began; after the last leap second that ERFA knows, constant.
double tai_minus_utc_s(std::int64_t mjd, double fraction_of_day) {
  const CivilDate date = civil_date(mjd);
  double offset_s = 0;
  eraDat(date.year, date.month, date.day, fraction_of_day, &offset_s);
  return offset_s;
}

// One day of a scale, with its start as a reading (for UTC, of TAI).
struct ScaleDay {
  std::int64_t mjd = 0;
  Epoch start;
  double length_s = day_s;
  double drift = 0;  // before 1972, a second of UTC was longer than the SI second by this share

  ScaleDay(std::int64_t day_mjd, TimeScale scale)
      : mjd(day_mjd), start(Epoch() + (static_cast<double>(mjd) - j2000_mjd) * day_s) {
    if (scale != TimeScale::utc) return;
    const double at_start_s = tai_minus_utc_s(mjd, 0);
    const double at_end_s = tai_minus_utc_s(mjd, 1);
    start = start + at_start_s;
    length_s += tai_minus_utc_s(mjd + 1, 0) - at_end_s;
    drift = (at_end_s - at_start_s) / day_s;
  }

  static ScaleDay containing(const Epoch& reading, TimeScale scale) {
    const auto mjd = static_cast<std::int64_t>(std::floor((reading - Epoch()) / day_s + j2000_mjd));
    const ScaleDay day(mjd, scale);
    return reading < day.start ? ScaleDay(mjd - 1, scale) : day;
  }

  Epoch reading_at(double seconds) const { return start + seconds + drift * seconds; }
  double seconds_to(const Epoch& reading) const { return (reading - start) / (1 + drift); }
};

Epoch epoch_of(const astro::CalendarTime& time, TimeScale scale, std::string_view text) {
  const int days = (time.minute_of_day + minutes_a_day) / minutes_a_day - 1;
  const int minute = time.minute_of_day - days * minutes_a_day;
  const ScaleDay day(time.mjd + days, scale);
  const double whole_s = 60.0 * minute + time.second;
  if (time.second == 60 && (minute != minutes_a_day - 1 || whole_s >= day.length_s)) {
    throw InputError(fmt::format("the time {} has a second 60 where there was no leap second",
                                 internal::quoted_excerpt(text)));
  }
  return epoch_of(day.reading_at(whole_s) + time.fraction * (1 + day.drift), scale);
}

void require_even_scale(TimeScale scale) {
  if (scale == TimeScale::utc) {
    throw InputError("seconds since J2000 are counted in TAI, TT or TDB, not in UTC");
  }
}

void require_calendar_range(double jd) {
  if (jd >= first_jd && jd < last_jd) return;
  throw InputError(
      fmt::format("found the Julian date {}, expected one in the years 0 to 9999", jd));
}

}  // namespace

Epoch Epoch::parse(std::string_view text, TimeScale scale) {
  const astro::SpelledTime spelled = astro::read_spelling(text);
  scale = spelled.scale.value_or(scale);
  if (const auto* julian = std::get_if<astro::JulianTime>(&spelled.time)) {
    return from_julian_date(julian->day, julian->fraction, scale);
  }
  return epoch_of(std::get<astro::CalendarTime>(spelled.time), scale, text);
}

Epoch Epoch::from_julian_date(double day, double fraction, TimeScale scale) {
  require_calendar_range(day + fraction);
  const double whole = std::floor(day) + std::floor(fraction);
  const double since_midnight = (day - std::floor(day) - 0.5) + (fraction - std::floor(fraction));
  const double carry = std::floor(since_midnight);
  const ScaleDay date(static_cast<std::int64_t>(whole + carry + 0.5 - mjd_zero_jd), scale);
  return epoch_of(date.reading_at((since_midnight - carry) * date.length_s), scale);
}

Epoch Epoch::from_seconds_since_j2000(double seconds, TimeScale scale) {
  require_even_scale(scale);
  require_calendar_range(j2000_jd + seconds / day_s);
  return epoch_of(Epoch() + seconds, scale);
}

std::string Epoch::iso(TimeScale scale, int decimals) const {
  decimals = std::clamp(decimals, 0, 12);
  const double ticks_a_second = std::pow(10.0, decimals);
  const Epoch reading = reading_of(*this, scale);
  const ScaleDay day = ScaleDay::containing(reading, scale);
  double whole_s = std::floor(day.seconds_to(reading));
  if (whole_s > 0 && reading < day.reading_at(whole_s)) --whole_s;
  double ticks = std::round((reading - day.reading_at(whole_s)) / (1 + day.drift) * ticks_a_second);
  if (ticks >= ticks_a_second) {
    ticks = 0;
    ++whole_s;
  }
  const bool next_day = ticks / ticks_a_second >= day.length_s - whole_s;
  const CivilDate date = civil_date(day.mjd + (next_day ? 1 : 0));
  const int second_of_day = next_day ? 0 : static_cast<int>(whole_s);
  const int minute = std::min(second_of_day / 60, minutes_a_day - 1);  // a leap second is 23:59:60
  std::string text = fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}", date.year, date.month,
                                 date.day, minute / 60, minute % 60, second_of_day - 60 * minute);
  if (decimals > 0) text += fmt::format(".{:0{}}", next_day ? 0 : std::llround(ticks), decimals);
  return text;
}

double Epoch::julian_date(TimeScale scale) const {
  const Epoch reading = reading_of(*this, scale);
  const ScaleDay day = ScaleDay::containing(reading, scale);
  return (mjd_zero_jd + static_cast<double>(day.mjd)) + day.seconds_to(reading) / day.length_s;
}

double Epoch::seconds_since_j2000(TimeScale scale) const {
  require_even_scale(scale);
  return reading_of(*this, scale) - Epoch();
}

}  // namespace cometnav
