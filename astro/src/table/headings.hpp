// What a column's heading says: "vx_m_s", "Vx (m/s)" and "vx [km s-1]" are one quantity.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace cometnav::astro {

/// All in lower case, with an underscore for each blank, hyphen or slash.
struct Heading {
  explicit Heading(std::string_view text);

  std::string key;   ///< The stem and the unit, as the suite would name the column.
  std::string stem;  ///< Without what is in brackets, or else without a unit at its end.
  std::string unit;  ///< Whatever is in brackets, known or not.
  bool is_bracketed = false;
};

/// The heading without a last part in brackets.
std::string_view without_brackets(std::string_view text);

/// Whether it is built of units of length, time, angle and mass, or is a time scale.
bool is_known_unit(std::string_view unit);

/// How many of `to` make one `from`. Nothing unless both are known, and measure the same thing.
std::optional<double> unit_factor(std::string_view from, std::string_view to);

}  // namespace cometnav::astro
