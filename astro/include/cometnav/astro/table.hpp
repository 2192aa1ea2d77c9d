// The one table reader. It takes a table as people save it: UTF-8 or UTF-16, with or without a
// byte-order mark, gzipped, any line ending; commas, tabs, blanks, or semicolons with decimal
// commas; quoted cells, blank rows, `#` comments, and a title above the header. Column names match
// in any letter case. Every error names the file, the line and the column.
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

  std::optional<std::size_t> find_column(std::string_view name) const;
  /// Throws if there is no such column, listing those there are.
  std::size_t column(std::string_view name) const;

  /// The cell, trimmed; empty where the row leaves it out.
  std::string_view text(std::size_t row, std::size_t column) const;
  /// A finite number. One that the table leaves ambiguous, such as "1,234", is an error.
  double number(std::size_t row, std::size_t column) const;
  /// A bare number is a date only in a column named jd, mjd, jd_* or mjd_*.
  Epoch epoch(std::size_t row, std::size_t column, TimeScale scale) const;
  /// Three columns named `prefix` + x, y, z + `suffix`, such as ("sun_", "_m").
  Eigen::Vector3d vector(std::size_t row, std::string_view prefix, std::string_view suffix) const;
  /// The same in metres, from columns in `_m` or else `_km` and then `per`, such as ("v", "_s").
  /// Nothing if the table has neither.
  std::optional<Eigen::Vector3d> find_vector(std::size_t row, const std::string& prefix,
                                             const std::string& per = "") const;

  /// Throws an InputError that names the file and the row's line.
  [[noreturn]] void reject(std::size_t row, const std::string& cause) const;

 private:
  struct Contents;
  std::shared_ptr<const Contents> contents_;
};

}  // namespace cometnav
