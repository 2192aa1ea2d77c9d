// Finds a table's separator and header from its first records.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cometnav::astro {

struct TableLayout {
  char separator = ',';
  std::vector<std::string> names;
  std::size_t header_line = 0;  ///< The rows are the records after it.
};

/// Nothing if no line can be the header.
std::optional<TableLayout> find_layout(std::string_view text);

}  // namespace cometnav::astro
