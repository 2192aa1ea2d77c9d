#include "time/spelling.hpp"

#include <algorithm>
#include <array>
#include <string>

#include <erfa.h>
#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::astro {
namespace {

constexpr std::array<std::string_view, 12> month_names = {
    "january", "february", "march",     "april",   "may",      "june",
    "july",    "august",   "september", "october", "november", "december"};
constexpr std::array<std::string_view, 7> weekday_names = {
    "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"};

// From 1, or 0 if `word` is neither one of the names nor its first three letters or more.
int number_of_name(std::string_view word, std::span<const std::string_view> names) {
  for (std::size_t i = 0; i < names.size() && word.size() >= 3; ++i) {
    if (names[i].starts_with(word)) return static_cast<int>(i) + 1;
  }
  return 0;
}

int value_of_digits(std::string_view digits) {
  int value = 0;
  for (const char digit : digits) value = 10 * value + (digit - '0');
  return value;
}

class SpellingReader {
 public:
  explicit SpellingReader(std::string_view text) : original_(text) {
    for (auto word = internal::take_word(text); !word.empty(); word = internal::take_word(text)) {
      lower_ += internal::lower_case(word);
      lower_ += ' ';
    }
    rest_ = internal::trim(lower_);
  }

  SpelledTime read() {
    SpelledTime spelled;
    if (take("mjd")) {
      spelled.time = julian(mjd_zero_jd);
    } else if (take("jd")) {
      spelled.time = julian(0);
    } else {
      spelled.time = calendar();
    }
    take_scale();
    if (!rest_.empty()) refuse_form();
    spelled.scale = scale_;
    return spelled;
  }

 private:
  [[noreturn]] void refuse(std::string_view cause) const {
    throw InputError(fmt::format("the time {} {}", internal::quoted_excerpt(original_), cause));
  }

  [[noreturn]] void refuse_form() const {
    refuse(
        "is not in a known form; expected 2014-11-12T15:34:04, 2014-316T15:34:04, "
        "JD 2456974.15 or MJD 56973.65");
  }

  bool take(std::string_view word) {
    if (!rest_.starts_with(word)) return false;
    rest_.remove_prefix(word.size());
    return true;
  }

  void skip(std::string_view characters) {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(characters), rest_.size()));
  }

  std::string_view take_while(bool (*belongs)(char)) {
    const std::string_view run(rest_.begin(), std::ranges::find_if_not(rest_, belongs));
    rest_.remove_prefix(run.size());
    return run;
  }

  int take_number(std::size_t fewest_digits, std::size_t most_digits) {
    const std::string_view digits = take_while(internal::is_digit);
    if (digits.size() < fewest_digits || digits.size() > most_digits) refuse_form();
    return value_of_digits(digits);
  }

  double take_fraction() {
    if (!take(".") && !take(",")) return 0;
    const std::string_view digits = take_while(internal::is_digit).substr(0, 30);
    return internal::parse_number(fmt::format("0.{}0", digits)).value_or(0);
  }

  void take_scale() {
    constexpr std::array<std::pair<std::string_view, TimeScale>, 7> names = {
        {{"z", TimeScale::utc},
         {"utc", TimeScale::utc},
         {"gmt", TimeScale::utc},
         {"tai", TimeScale::tai},
         {"tt", TimeScale::tt},
         {"tdt", TimeScale::tt},
         {"tdb", TimeScale::tdb}}};
    skip(" (");
    for (const auto& [name, scale] : names) {
      if (!scale_ && take(name)) scale_ = scale;
    }
    skip(" )");
  }

  JulianTime julian(double zero_jd) {
    take_scale();
    skip(" =");
    const double day = zero_jd + take_number(1, 7);
    return {day, take_fraction()};
  }

  CalendarTime calendar() {
    const std::string_view start = rest_;
    if (number_of_name(take_while(internal::is_letter), weekday_names) == 0) rest_ = start;
    skip(", ");
    CalendarTime time{.mjd = date()};
    const bool marked = take("t") || take("_");
    skip(", ");
    if (marked || (!rest_.empty() && internal::is_digit(rest_[0]))) clock(time);
    take_scale();
    time.minute_of_day -= zone_minutes();
    return time;
  }

  std::string_view date_field() {
    const std::string_view digits = take_while(internal::is_digit);
    const std::string_view field = digits.empty() ? take_while(internal::is_letter) : digits;
    if (field.empty() || field.size() > 9) refuse_form();
    return field;
  }

  std::int64_t date() {
    const auto part = [](std::string_view digits, std::size_t from, std::size_t count) {
      return value_of_digits(digits.substr(from, count));
    };
    const std::string_view first = date_field();
    const bool named_first = internal::is_letter(first[0]);
    if (!named_first && first.size() == 8 && !rest_.starts_with('.')) {
      return day_number(part(first, 0, 4), part(first, 4, 2), part(first, 6, 2));
    }
    skip("-/. ");
    const std::string_view second = date_field();
    const bool named_second = internal::is_letter(second[0]);
    const bool year_first = !named_first && first.size() == 4;
    if (year_first && !named_second && second.size() == 3) {
      return ordinal_day(value_of_digits(first), value_of_digits(second));
    }
    skip("-/., ");
    if (year_first) return day_number(value_of_digits(first), month(second), take_number(1, 2));
    if (!named_first && first.size() > 2) refuse_form();
    const std::string_view year = take_while(internal::is_digit);
    if (year.size() == 2) refuse("has a two-digit year, which is ambiguous; write it in full");
    if (year.size() != 4 || (named_first && named_second)) refuse_form();
    return year_last_day(first, second, value_of_digits(year));
  }

  std::int64_t year_last_day(std::string_view first, std::string_view second, int year) const {
    const int a = month(first);
    const int b = month(second);
    if (internal::is_letter(first[0])) return day_number(year, a, b);
    if (internal::is_letter(second[0]) || a > 12 || a == b) return day_number(year, b, a);
    if (b > 12) return day_number(year, a, b);
    refuse(
        fmt::format("is ambiguous, since day or month may come first; write {0}-{2:02}-{1:02} "
                    "or {0}-{1:02}-{2:02}",
                    year, a, b));
  }

  int month(std::string_view field) const {
    if (internal::is_digit(field[0])) return value_of_digits(field);
    const int number = month_of_name(field);
    if (number == 0) refuse_form();
    return number;
  }

  std::int64_t day_number(int year, int month_number, int day) const {
    double zero = 0;
    double mjd = 0;
    if (eraCal2jd(year, month_number, day, &zero, &mjd) != 0)
      refuse("names no day of the calendar");
    return static_cast<std::int64_t>(mjd);
  }

  std::int64_t ordinal_day(int year, int day) const {
    const std::int64_t mjd = day_number(year, 1, 1) + day - 1;
    if (day < 1 || mjd > day_number(year, 12, 31)) refuse("names no day of that year");
    return mjd;
  }

  void clock(CalendarTime& time) {
    const std::string_view digits = take_while(internal::is_digit);
    if (digits.empty() || digits.size() > 6 || digits.size() == 3 || digits.size() == 5)
      refuse_form();
    int hour = value_of_digits(digits.substr(0, 2));
    int minute = 0;
    bool has_seconds = digits.size() == 6;
    if (digits.size() > 2) {
      minute = value_of_digits(digits.substr(2, 2));
      time.second = value_of_digits(digits.substr(4));
    } else if (take(":")) {
      minute = take_number(1, 2);
      has_seconds = take(":");
      if (has_seconds) time.second = take_number(1, 2);
    }
    if (has_seconds) time.fraction = take_fraction();
    skip(" ");
    if (const bool afternoon = take("pm"); afternoon || take("am")) {
      if (hour < 1 || hour > 12) refuse("has AM or PM with an hour outside 1 to 12");
      hour = hour % 12 + (afternoon ? 12 : 0);
    }
    const bool end_of_day = hour == 24 && minute == 0 && time.second == 0 && time.fraction == 0;
    if ((hour > 23 && !end_of_day) || minute > 59 || time.second > 60)
      refuse("names no time of day");
    time.minute_of_day = 60 * hour + minute;
  }

  int zone_minutes() {
    const bool east = take("+");
    if (!east && !take("-") && !take("\u2212")) return 0;
    if (scale_.value_or(TimeScale::utc) != TimeScale::utc) refuse("has a zone but is not UTC");
    scale_ = TimeScale::utc;
    const std::string_view digits = take_while(internal::is_digit);
    if (digits.empty() || digits.size() == 3 || digits.size() > 4) refuse_form();
    const int hours = value_of_digits(digits.substr(0, 2));
    const int minutes = digits.size() == 4 ? value_of_digits(digits.substr(2))
                        : take(":")        ? take_number(2, 2)
                                           : 0;
    if (hours > 14 || minutes > 59) refuse("names no time zone");
    return (east ? 1 : -1) * (60 * hours + minutes);
  }

  std::string_view original_;
  std::string lower_;
  std::string_view rest_;
  std::optional<TimeScale> scale_;
};

}  // namespace

int month_of_name(std::string_view word) {
  return number_of_name(word, month_names);
}

SpelledTime read_spelling(std::string_view text) {
  return SpellingReader(text).read();
}

}  // namespace cometnav::astro
