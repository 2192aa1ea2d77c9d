#pragma once

#include <cmath>
#include <optional>
#include <string>

#include <fmt/format.h>

namespace cometnav::jobs {

/// A table's cell, to six digits. It is empty where nothing is known.
inline std::string number_or_blank(std::optional<double> value) {
  return value && std::isfinite(*value) ? fmt::format("{:.6g}", *value) : "";
}

}  // namespace cometnav::jobs
