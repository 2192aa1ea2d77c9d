// Which column of a table plays which part in a light curve.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "cometnav/astro/table.hpp"
#include "cometnav/photometry/light_curve.hpp"

namespace cometnav::period {

struct TimeColumn {
  enum class Kind { date, julian_date, elapsed };
  std::size_t index = 0;
  Kind kind = Kind::date;
  double zero_jd = 0;
  double unit_s = 1;
  TimeScale scale = TimeScale::utc;
};

struct ScaledColumn {
  std::size_t index = 0;
  double unit = 1;  ///< In metres or radians.
};

using VectorColumns = std::array<ScaledColumn, 3>;

struct CurveColumns {
  TimeColumn time;
  std::size_t brightness = 0;
  bool magnitudes = false;
  std::optional<std::size_t> sigma, band, curve, block;
  std::optional<ScaledColumn> range, sun_distance, phase;
  std::optional<VectorColumns> sun, observer;
};

/// The table has at least one row. Adds to `notes` what had to be assumed.
CurveColumns find_columns(const Table& table, const LightCurveColumns& given,
                          std::vector<std::string>& notes);

}  // namespace cometnav::period
