#include "table/commented_rows.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "cometnav/internal/take_line.hpp"
#include "cometnav/internal/text.hpp"

#include "table/records.hpp"

namespace cometnav::astro {
namespace {

Record first_row_of(std::string_view text, const TableLayout& layout) {
  RecordReader reader(text, layout.separator);
  for (Record record; reader.next(record);) {
    if (record.line > layout.header_line) return record;
  }
  return {};
}

// It has no words where the table's first row has values, and most of those values.
bool is_like_row(const Record& comment, const Record& row, const TableLayout& layout) {
  const bool is_full = comment.cells.size() == layout.names.size();
  if (!is_full &&
      (comment.cells.size() > layout.names.size() || layout.separator == blank_separator))
    return false;
  const auto values = static_cast<std::size_t>(std::ranges::count_if(row.cells, is_value));
  if (values == 0) {
    return is_full && (std::ranges::any_of(comment.cells, is_value) ||
                       (layout.separator != blank_separator && comment.cells.size() > 1));
  }
  std::size_t alike = 0;
  for (std::size_t k = 0; k < std::min(comment.cells.size(), row.cells.size()); ++k) {
    if (!is_value(row.cells[k]) || comment.cells[k].text.empty()) continue;
    if (!is_value(comment.cells[k])) return false;
    ++alike;
  }
  return 2 * alike > values || (is_full && alike > 0);
}

}  // namespace

std::optional<std::string> warning_of_commented_rows(const std::filesystem::path& file,
                                                     std::string_view text,
                                                     const TableLayout& layout) {
  constexpr std::size_t most_lines_named = 5;
  const Record row = first_row_of(text, layout);
  if (row.cells.size() > layout.names.size()) return std::nullopt;  // no table, but perhaps a mesh
  std::string named;
  std::size_t count = 0;
  Record comment;
  const auto is_row = [&](std::string_view line) {
    return RecordReader(line, layout.separator).next(comment) && is_like_row(comment, row, layout);
  };
  for (std::size_t number = 1; text.find('#') != std::string_view::npos; ++number) {
    const std::size_t start = text.rfind('\n', text.find('#')) + 1;
    number += static_cast<std::size_t>(std::ranges::count(text.substr(0, start), '\n'));
    text.remove_prefix(start);
    const std::string_view line = internal::trim(internal::take_line(text));
    if (number <= layout.header_line || !is_comment(line)) continue;
    const std::string_view rest = line.substr(std::min(line.find_first_not_of('#'), line.size()));
    // The mark is put before a row, or is all of its first cell.
    if (!is_row(rest) && !(layout.separator == blank_separator && is_row("_ " + std::string(rest))))
      continue;
    if (++count <= most_lines_named)
      named += fmt::format("{}line {}", count > 1 ? ", " : "", number);
  }
  if (count == 0) return std::nullopt;
  if (count > most_lines_named) named += fmt::format(" and {} more", count - most_lines_named);
  return fmt::format(
      "{}: {}: skipped as a comment, though it has the cells of a row; to keep such a row, put its "
      "first cell in quotes",
      file.string(), named);
}

}  // namespace cometnav::astro
