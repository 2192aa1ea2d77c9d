#pragma once
/// Numbers for people to read.

#include <charconv>
#include <cmath>
#include <string>

#include <fmt/format.h>

namespace cometnav::internal {

/// As the format `.Ng`, but 510 in place of 5.1e+02: powers of ten start at ten million.
inline std::string significant(double value, int digits) {
  std::string text = fmt::format("{:.{}g}", value, digits);
  if (text.find("e+") == std::string::npos || std::abs(value) >= 1e7) return text;
  double rounded = value;
  std::from_chars(text.data(), text.data() + text.size(), rounded);
  return fmt::format("{:.0f}", rounded);
}

}  // namespace cometnav::internal
