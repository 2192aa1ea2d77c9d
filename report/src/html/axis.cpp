#include "html/axis.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::report {
namespace {

constexpr int most_ticks = 100;

int decade_of(double value) {
  return static_cast<int>(std::floor(std::log10(value) + 1e-9));
}

// With just the digits that tell it from its neighbours.
std::string tick_text(double value, double step, double largest) {
  if (value == 0) return "0";
  std::string text = fmt::format("{:.{}f}", std::abs(value), std::max(0, -decade_of(step)));
  const int digits = decade_of(largest) - decade_of(step);
  if ((largest >= 1e6 && digits < 4) || largest >= 1e12 || largest < 1e-3) {
    const double decade = std::pow(10.0, decade_of(largest));
    text = fmt::format("{:.{}f}e{}", std::abs(value) / decade, std::max(digits, 0),
                       decade_of(largest));
  }
  return value < 0 ? "\u2212" + text : text;
}

std::vector<Tick> linear_ticks(double low, double high, double intervals) {
  const double step = round_step((high - low) / intervals);
  const double first = std::ceil(low / step - 1e-9);
  const double last = std::floor(high / step + 1e-9);
  const double largest = std::max(std::abs(first), std::abs(last)) * step;
  std::vector<Tick> ticks;
  for (int i = 0; i < most_ticks && i <= last - first; ++i) {
    const double value = (first + i) * step;
    ticks.push_back({value, tick_text(value, step, largest)});
  }
  return ticks;
}

std::vector<Tick> log_ticks(double low, double high, double intervals) {
  const double decades = std::log10(high) - std::log10(low);
  if (decades < 1) return linear_ticks(low, high, intervals / 1.5);
  const int stride = static_cast<int>(std::ceil(decades / intervals));
  std::vector<Tick> ticks;
  for (int decade = decade_of(low); decade <= decade_of(high); ++decade) {
    const double power = std::pow(10.0, decade);
    for (const double value : {power, 2 * power, 5 * power}) {
      const bool wanted =
          value == power ? decade % stride == 0 : 3 * decades <= intervals || decades < 2;
      if (wanted && value >= low * (1 - 1e-9) && value <= high * (1 + 1e-9)) {
        ticks.push_back({value, tick_text(value, power, value)});
      }
    }
  }
  return ticks;
}

// Far from the calendar's ends, so that every tick is a date.
bool shows_dates(const Axis& axis, double seconds) {
  return axis.time_origin && !axis.log && std::abs(*axis.time_origin - Epoch() + seconds) < 3e10;
}

std::vector<Tick> month_ticks(const Epoch& origin, double low, double high, double least_months) {
  const int step = least_months <= 3 ? static_cast<int>(std::ceil(least_months))
                   : least_months <= 6
                       ? 6
                       : 12 * static_cast<int>(round_step(std::max(1.0, least_months / 12)));
  const auto year =
      internal::parse_integer((origin + low).iso(TimeScale::utc).substr(0, 4)).value_or(0);
  std::vector<Tick> ticks;
  for (std::int64_t month = 12 * year / step * step;; month += step) {
    const std::string name = fmt::format("{:04}-{:02}", month / 12, month % 12 + 1);
    const double value = Epoch::parse(name + "-01", TimeScale::utc) - origin;
    if (value > high) return ticks;
    if (value >= low) ticks.push_back({value, step < 12 ? name : name.substr(0, 4)});
  }
}

double round_time_step_s(double least_s) {
  constexpr std::array<double, 19> steps_s = {
      2,    5,    10,   15,     30,     60,     120,   300,       600,      900,
      1800, 3600, 7200, 10'800, 21'600, 43'200, day_s, 2 * day_s, 4 * day_s};
  if (least_s <= 1) return round_step(std::max(least_s, 1e-6));
  const auto* step_s = std::ranges::lower_bound(steps_s, least_s);
  return step_s != steps_s.end() ? *step_s : 7 * day_s * std::ceil(least_s / (7 * day_s));
}

std::vector<Tick> time_ticks(const Epoch& origin, double low, double high, double intervals) {
  const double least_s = (high - low) / intervals;
  if (least_s > 14 * day_s) return month_ticks(origin, low, high, least_s / (30.4 * day_s));
  const double step_s = round_time_step_s(least_s);
  std::vector<Tick> ticks;
  // Counting from each midnight keeps the ticks round after a leap second.
  const double first_day = std::floor((origin + low).julian_date(TimeScale::utc) - 0.5) + 0.5;
  for (int day = 0;; day += std::max(1, static_cast<int>(step_s / day_s))) {
    const double midnight = Epoch::from_julian_date(first_day + day, 0, TimeScale::utc) - origin;
    if (midnight > high) return ticks;
    for (auto i = std::llround(std::max(0.0, std::ceil((low - midnight) / step_s)));; ++i) {
      const double since_midnight_s = static_cast<double>(i) * step_s;
      const double value = midnight + since_midnight_s;
      if (since_midnight_s >= day_s || value > high || ticks.size() >= most_ticks) break;
      const std::string iso = (origin + value).iso(TimeScale::utc, -decade_of(step_s));
      ticks.push_back({value, i == 0        ? iso.substr(5, 5)
                              : step_s < 60 ? iso.substr(11)
                                            : iso.substr(11, 5)});
    }
  }
}

}  // namespace

double round_step(double step) {
  const double power = std::pow(10.0, decade_of(step));
  for (const double factor : {1.0, 2.0, 5.0}) {
    if (factor * power >= step * (1 - 1e-9)) return factor * power;
  }
  return 10 * power;
}

std::vector<Tick> axis_ticks(const Axis& axis, double low, double high, double intervals) {
  if (axis.log) return log_ticks(low, high, intervals);
  if (axis.time_origin && shows_dates(axis, low) && shows_dates(axis, high)) {
    return time_ticks(*axis.time_origin, low, high, intervals);
  }
  return linear_ticks(low, high, intervals);
}

std::string axis_title(const Axis& axis, double low) {
  if (!axis.time_origin || !shows_dates(axis, low)) return axis.label;
  const std::string date = (*axis.time_origin + low).iso(TimeScale::utc).substr(0, 10);
  return fmt::format("{} (UTC, from {})", axis.label.empty() ? "Time" : axis.label, date);
}

}  // namespace cometnav::report
