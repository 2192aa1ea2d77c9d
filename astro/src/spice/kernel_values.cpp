#include "spice/kernel_values.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <string>
#include <vector>

#include <erfa.h>
#include <erfam.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/text.hpp"

#include "time/spelling.hpp"

namespace cometnav::spice {
namespace {

struct DateField {
  double value = 0;
  std::size_t whole_digits = 0;
  std::string_view mark_after;
};

struct DateFields {
  std::vector<DateField> numbers;
  int named_month = 0;
  bool opens_with_month = false;
};

std::optional<DateFields> fields_of_date(std::string_view text) {
  const auto take = [&text](std::string_view characters) {
    const std::string_view run = text.substr(0, text.find_first_not_of(characters));
    text.remove_prefix(run.size());
    return run;
  };
  DateFields fields;
  while (!text.empty() && fields.numbers.size() < 6) {
    if (internal::is_letter(text[0])) {
      if (fields.named_month != 0 || fields.numbers.size() > 2) return std::nullopt;
      fields.named_month = astro::month_of_name(take("abcdefghijklmnopqrstuvwxyz"));
      fields.opens_with_month = fields.numbers.empty();
      if (fields.named_month == 0) return std::nullopt;
      take("-/.");
      continue;
    }
    const std::string_view digits = take("0123456789.");
    const std::optional<double> value = internal::parse_number(digits);
    if (!value || *value >= 1e4) return std::nullopt;
    fields.numbers.push_back({*value, std::min(digits.find('.'), digits.size()), take("-/:_tz")});
  }
  return text.empty() ? std::optional(fields) : std::nullopt;
}

struct CalendarDay {
  DateField year;
  double month = 1;
  double day = 1;
  std::size_t fields_used = 2;
};

std::optional<CalendarDay> day_of_fields(const DateFields& fields) {
  const std::vector<DateField>& n = fields.numbers;
  if (n.size() < 2) return std::nullopt;
  if (fields.named_month != 0) {
    const bool year_last =
        n[0].whole_digits < 3 && (n[1].whole_digits > 2 || fields.opens_with_month);
    return CalendarDay{n[year_last ? 1 : 0], 1.0 * fields.named_month, n[year_last ? 0 : 1].value};
  }
  const std::string_view mark = n[1].mark_after;
  if (n[1].whole_digits == 3 || mark == "//" || mark == "::" || mark == "t") {
    return CalendarDay{n[0], 1, n[1].value};
  }
  if (n.size() < 3) return std::nullopt;
  if (n[0].whole_digits < 3 && (n[2].whole_digits > 2 || mark == "/")) {
    return CalendarDay{n[2], n[0].value, n[1].value, 3};
  }
  return CalendarDay{n[0], n[1].value, n[2].value, 3};
}

}  // namespace

std::optional<double> kernel_number(std::string_view word) {
  if (const auto number = internal::parse_number(word)) return number;
  const double sign = word.starts_with('-') ? -1 : 1;
  if (word.starts_with('-') || word.starts_with('+')) word.remove_prefix(1);
  if (internal::equal_ignoring_case(word, "pi")) return sign * std::numbers::pi;
  const std::size_t mark = word.find_first_of("eEdD");
  if (mark == std::string_view::npos || word.size() == 1) return std::nullopt;
  const auto mantissa = mark == 0 ? 1.0 : internal::parse_number(word.substr(0, mark));
  const auto exponent =
      mark + 1 == word.size() ? 0 : internal::parse_integer(word.substr(mark + 1));
  if (!mantissa || !exponent || *mantissa < 0) return std::nullopt;
  const double value = sign * *mantissa * std::pow(10.0, static_cast<double>(*exponent));
  return std::isfinite(value) ? std::optional(value) : std::nullopt;
}

std::optional<double> kernel_date_s(std::string_view word) {
  const std::string text = internal::lower_case(word);
  if (text.starts_with("jd") || text.ends_with("jd")) {
    const auto date = internal::parse_number(text.substr(text[0] == 'j' ? 2 : 0, text.size() - 2));
    return date && std::abs(*date) < 1e9 ? std::optional((*date - ERFA_DJ00) * day_s)
                                         : std::nullopt;
  }
  const std::optional<DateFields> fields = fields_of_date(text);
  const std::optional<CalendarDay> date = fields ? day_of_fields(*fields) : std::nullopt;
  if (!fields || !date || fields->numbers.size() > date->fields_used + 3) return std::nullopt;
  int year = static_cast<int>(date->year.value);
  if (date->year.whole_digits < 3) year += year < 69 ? 2000 : 1900;
  double zero_jd = 0;
  double mjd = 0;
  if (eraCal2jd(year, static_cast<int>(date->month), 1, &zero_jd, &mjd) != 0) return std::nullopt;
  double seconds = (mjd - ERFA_DJM00 + (date->day - 1)) * day_s;
  constexpr std::array clock_units_s{hour_s, 60.0, 1.0};
  for (std::size_t k = date->fields_used; k < fields->numbers.size(); ++k) {
    seconds += fields->numbers[k].value * clock_units_s.at(k - date->fields_used);
  }
  return seconds;
}

}  // namespace cometnav::spice
