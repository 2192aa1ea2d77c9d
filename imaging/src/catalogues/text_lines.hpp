// Lines of separated cells, read as a stream: these files run to many gigabytes.
#pragma once

#include <functional>

#include "catalogues/star_rows.hpp"

namespace cometnav::imaging {

/// Calls `visit(line, number)` on each line that is not blank. The file may be gzipped.
void for_each_line(const std::filesystem::path& file,
                   const std::function<void(std::string_view, std::size_t)>& visit);

/// The first `count` lines that are neither blank nor comments.
std::vector<std::string_view> first_lines(std::string_view text, std::size_t count);

class SeparatedRow : public CatalogueRow {
 public:
  SeparatedRow(const std::filesystem::path& file, char separator)
      : file_(file), separator_(separator) {}

  void assign(std::string_view line, std::size_t line_number);
  const std::vector<std::string_view>& cells() const { return cells_; }
  /// Rejects a row that has another number of cells.
  void require_cells(std::size_t count) const;

  std::optional<double> number(std::size_t column) const override;
  /// Takes Tycho's three numbers in one cell too.
  std::optional<std::int64_t> integer(std::size_t column) const override;
  [[noreturn]] void reject(const std::string& cause) const override;

 private:
  const std::filesystem::path& file_;
  char separator_;
  std::size_t line_number_ = 0;
  std::vector<std::string_view> cells_;
};

}  // namespace cometnav::imaging
