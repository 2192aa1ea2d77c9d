// A table's numbers and dates, parsed ahead on all threads for a reader that goes row by row.
// A cell that cannot be parsed is left to the table, so errors come only if and when it is asked
// for.
#pragma once

#include <optional>
#include <vector>

#include "period/formats/columns.hpp"

namespace cometnav::period {

/// Empty, or one of the words that mean no value.
bool is_blank_cell(std::string_view cell);

class ParsedRows {
 public:
  ParsedRows(const Table& table, const CurveColumns& columns);

  /// Rows must not fall.
  void move_to(std::size_t row);
  double number(std::size_t column) const;
  Epoch date() const;

 private:
  void parse(std::size_t row);

  const Table& table_;
  TimeColumn time_;
  std::vector<std::size_t> numeric_;
  std::size_t row_ = 0;
  std::size_t first_ = 0;
  std::vector<double> numbers_;  // row after row; NaN if not parsed
  std::vector<std::optional<Epoch>> dates_;
};

}  // namespace cometnav::period
