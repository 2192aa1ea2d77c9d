// The ways a time is written, taken apart but not yet placed on a time scale.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <variant>

#include "cometnav/astro/epoch.hpp"

namespace cometnav::astro {

inline constexpr double mjd_zero_jd = 2'400'000.5;

struct CalendarTime {
  std::int64_t mjd = 0;
  int minute_of_day = 0;  ///< Outside 0 to 1439 where a zone's offset crosses midnight.
  int second = 0;         ///< Up to 60.
  double fraction = 0;
};

struct JulianTime {
  double day = 0;
  double fraction = 0;
};

struct SpelledTime {
  std::variant<CalendarTime, JulianTime> time;
  std::optional<TimeScale> scale;
};

/// From 1, for a name in lower case or its first three letters or more; otherwise 0.
int month_of_name(std::string_view word);

/// Throws InputError.
SpelledTime read_spelling(std::string_view text);

}  // namespace cometnav::astro
