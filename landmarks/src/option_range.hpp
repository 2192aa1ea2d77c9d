#pragma once

#include <string_view>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"

namespace cometnav {
inline namespace landmarks {

/// Throws InputError unless an option lies in a closed range.
inline void require_within(std::string_view keyword, double value, double least, double most) {
  if (value >= least && value <= most) return;
  throw InputError(fmt::format("`{}` is {}; expected {} to {}", keyword, value, least, most));
}

}  // namespace landmarks
}  // namespace cometnav
