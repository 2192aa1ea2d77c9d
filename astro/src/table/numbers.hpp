// Numbers as spreadsheets write them: with a decimal point or comma, and perhaps grouped digits.
#pragma once

#include <optional>
#include <string_view>

namespace cometnav::astro {

/// Which decimal marks some cells have been seen to use beyond doubt.
struct DecimalMarks {
  bool point = false;
  bool comma = false;

  void learn_from(std::string_view cell);
  bool any() const { return point || comma; }
};

/// For "1,234" or "1.234", whose mark may be decimal or may group thousands, that mark.
std::optional<char> doubtful_mark(std::string_view cell);

/// The cell's value. A lone mark is taken as decimal, so ask doubtful_mark first.
std::optional<double> spreadsheet_number(std::string_view cell);

}  // namespace cometnav::astro
