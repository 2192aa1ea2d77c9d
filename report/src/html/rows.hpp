#pragma once

#include <cstddef>
#include <vector>

#include "html/html.hpp"

namespace cometnav::report {

/// Figures of one width, however few the last row has.
inline Html in_rows_of(std::size_t count, std::vector<Html> items) {
  items.resize((items.size() + count - 1) / count * count);
  const auto step = static_cast<std::ptrdiff_t>(count);
  Html rows;
  for (auto first = items.begin(); first != items.end(); first += step)
    rows += side_by_side({first, first + step});
  return rows;
}

}  // namespace cometnav::report
