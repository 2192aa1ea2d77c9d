// The one table reader. It takes a table as people save it: UTF-8 or UTF-16, with or without a
// byte-order mark, gzipped, any line ending; commas, tabs, blanks, or semicolons with decimal
// commas; quoted cells, blank rows, `#` comments, and a title above the header. Column names match
// in any letter case, and may have their unit in brackets: "x (m)" is x_m. Every error names the
// file, the line and the column.
#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <Eigen/Core>

#include "cometnav/astro/epoch.hpp"

namespace cometnav {

class Table {
 public:
  static Table read(const std::filesystem::path& file);

  const std::filesystem::path& file() const;
  const std::vector<std::string>& column_names() const;
  std::size_t rows() const;
  /// Of comments that look like rows.
  const std::vector<std::string>& warnings() const;

  /// In the very unit that the name ends in. For time_utc, time_tdb, time_tt or time_tai serves
  /// too.
  std::optional<std::size_t> find_column(std::string_view name) const;
  /// Throws if there is no such column, listing those there are.
  std::size_t column(std::string_view name) const;

  /// A column, and what turns its numbers into the unit that was asked for.
  struct Quantity {
    std::size_t column = 0;
    double factor = 1;
  };
  /// In any unit of the same kind: "x [km]" and x_km answer to x_m. Throws for a unit in brackets
  /// that cannot be converted.
  std::optional<Quantity> find_quantity(std::string_view name) const;
  Quantity quantity(std::string_view name) const;

  /// The cell, trimmed; empty where the row leaves it out.
  std::string_view text(std::size_t row, std::size_t column) const;
  /// A finite number. One that the table leaves ambiguous, such as "1,234", is an error.
  double number(std::size_t row, std::size_t column) const;
  double number(std::size_t row, const Quantity& quantity) const {
    return quantity.factor * number(row, quantity.column);
  }
  /// Of a quantity. Nothing if the table lacks it, or its cell is empty.
  std::optional<double> find_number(std::size_t row, std::string_view name) const;
  /// A bare number is a date only in a column named jd, mjd, jd_* or mjd_*.
  Epoch epoch(std::size_t row, std::size_t column, TimeScale scale) const;
  /// Three quantities named `prefix` + x, y, z + `suffix`, such as ("sun_", "_m").
  Eigen::Vector3d vector(std::size_t row, std::string_view prefix, std::string_view suffix) const;
  /// The same in metres, or in metres `per` something, such as ("v", "_s").
  /// Nothing if the table lacks the first.
  std::optional<Eigen::Vector3d> find_vector(std::size_t row, const std::string& prefix,
                                             const std::string& per = "") const;

  /// Throws an InputError that names the file and the row's line.
  [[noreturn]] void reject(std::size_t row, const std::string& cause) const;

 private:
  struct Contents;
  std::shared_ptr<const Contents> contents_;
};

}  // namespace cometnav
