#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cometnav/astro/epoch.hpp"

namespace cometnav::report {

struct Axis {
  std::string label;
  bool log = false;  ///< Values of zero or less are left out.
  bool reversed = false;
  /// An end that is not given fits the data.
  std::optional<double> min;
  std::optional<double> max;
  /// Makes the values seconds since this epoch, with ticks at round times of UTC.
  std::optional<Epoch> time_origin;
};

struct Tick {
  double value = 0;
  std::string text;
};

/// The least of 1, 2 or 5 times a power of ten that is no less than `step`.
double round_step(double step);

/// Round values from `low` to `high`, at least `(high - low) / intervals` apart.
std::vector<Tick> axis_ticks(const Axis& axis, double low, double high, double intervals);

/// The label, and for a time axis the date that its ticks leave out.
std::string axis_title(const Axis& axis, double low);

}  // namespace cometnav::report
