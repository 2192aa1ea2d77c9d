// What the tables, the summary and the report of a forecast share.
#pragma once

#include <vector>

#include "cometnav/lander/forecast.hpp"
#include "cometnav/lander/scenario.hpp"

namespace cometnav::jobs {

inline constexpr std::size_t most_intervals_printed = 12;

struct EventKind {
  const char* key;
  const char* title;
  const std::vector<Interval>& intervals;

  double hours() const {
    double seconds = 0;
    for (const auto& [start, end] : intervals) seconds += end - start;
    return seconds / 3600;
  }
};

inline constexpr double ice_point_k = 273.15;

inline bool has_temperature(const Forecast& forecast) {
  return !forecast.samples.empty() && forecast.samples.front().temperature_k > 0;
}

inline std::vector<EventKind> kinds_in(const Forecast& forecast) {
  std::vector<EventKind> kinds{{"daylight", "Daylight", forecast.daylight}};
  if (has_temperature(forecast)) kinds.push_back({"warm", "Warm enough", forecast.warm});
  if (forecast.has_power) {
    kinds.push_back({"awake", "Awake", forecast.awake});
    kinds.push_back({"able_to_talk", "Able to talk", forecast.able_to_talk});
  }
  if (forecast.has_orbiter) {
    kinds.push_back({"in_sight", "Orbiter in sight", forecast.in_sight});
    kinds.push_back({"links", "Link opportunities", forecast.links});
  }
  return kinds;
}

}  // namespace cometnav::jobs
