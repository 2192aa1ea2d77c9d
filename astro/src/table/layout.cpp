// Each separator is tried in turn. Under it, the header is the line above the first row of values
// that looks most like one; the separator that then yields the most values wins.
#include "table/layout.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <span>
#include <tuple>

#include "cometnav/internal/take_line.hpp"
#include "cometnav/internal/text.hpp"

#include "table/headings.hpp"
#include "table/records.hpp"

namespace cometnav::astro {
namespace {

constexpr std::size_t sampled_records = 200;

bool is_identifier(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, [](char c) {
    return internal::is_letter(c) || internal::is_digit(c) || c == '_';
  });
}

std::size_t count_values(const Record& record) {
  return std::ranges::count_if(record.cells, is_value);
}

// Between blanks, "x (m) v [m s-1]" is two headings.
void join_units_to_names(Record& record) {
  if (count_values(record) > 0) return;
  std::vector<RawCell> cells;
  bool is_open = false;
  for (const RawCell& cell : record.cells) {
    const bool opens = cell.text.starts_with('(') || cell.text.starts_with('[');
    if ((is_open || opens) && !cell.quoted && !cell.text.empty() && !cells.empty() &&
        !cells.back().quoted && !cells.back().text.empty()) {
      cells.back().text = {cells.back().text.data(), cell.text.data() + cell.text.size()};
      is_open = !cell.text.ends_with(')') && !cell.text.ends_with(']');
    } else {
      cells.push_back(cell);
    }
  }
  if (!is_open) record.cells = std::move(cells);
}

std::size_t commonest_width(std::span<const Record> records) {
  const bool any_values = std::ranges::any_of(records, count_values);
  std::map<std::size_t, std::size_t> counts;
  for (const Record& record : records) {
    if (!any_values || count_values(record) > 0) ++counts[record.cells.size()];
  }
  std::pair<std::size_t, std::size_t> best;
  for (const auto& [width, count] : counts) best = std::max(best, {count, width});
  return best.second;
}

auto likeness_to_header(const Record& record, std::size_t width, char separator) {
  std::set<std::string_view> identifiers;
  for (const RawCell& cell : record.cells) {
    if (is_identifier(without_brackets(cell.text))) identifiers.insert(cell.text);
  }
  // With blanks as the separator, a title can have any number of cells.
  const bool exact = separator == blank_separator && record.cells.size() == width;
  return std::tuple(std::min(record.cells.size(), width), exact,
                    std::min(identifiers.size(), width));
}

const Record* find_header(std::span<const Record> records, char separator) {
  const std::size_t width = commonest_width(records);
  const auto first_row = std::ranges::find_if(records, [&](const Record& record) {
    return record.cells.size() >= width && count_values(record) > 0 &&
           (separator != blank_separator || record.cells.size() == width);
  });
  if (first_row == records.end()) {  // nothing but words
    const auto wide = [&](const Record& record) { return record.cells.size() >= width; };
    return records.empty() ? nullptr : &*std::ranges::find_if(records, wide);
  }
  const Record* header = nullptr;
  for (const Record& record : std::span(records.begin(), first_row)) {
    // What lies between a header and its repeat is rows, however short.
    if (header != nullptr &&
        std::ranges::equal(record.cells, header->cells, {}, &RawCell::text, &RawCell::text))
      break;
    if (count_values(record) == 0 &&
        (header == nullptr || likeness_to_header(record, width, separator) >=
                                  likeness_to_header(*header, width, separator))) {
      header = &record;
    }
  }
  return header;
}

// The comment just above the first row, where NumPy and gnuplot keep the names.
std::optional<Record> commented_header(std::string_view text, const Record& row, char separator) {
  std::string_view comment;
  std::size_t comment_line = 0;
  for (std::size_t number = 1; number < row.line; ++number) {
    const std::string_view line = internal::take_line(text);
    if (!internal::trim(line).starts_with('#')) continue;
    comment = internal::trim(line);
    while (comment.starts_with('#')) comment.remove_prefix(1);
    comment_line = number;
  }
  Record header;
  if (!RecordReader(comment, separator, comment_line).next(header)) return std::nullopt;
  if (separator == blank_separator && header.cells.size() > row.cells.size())
    join_units_to_names(header);
  if (header.cells.size() != row.cells.size() || count_values(header) > 0) return std::nullopt;
  return header;
}

struct LayoutTrial {
  TableLayout layout;
  bool splits_rows = false;
  std::size_t values = 0;  // in the rows that fit under the header
};

std::optional<LayoutTrial> try_separator(std::string_view text, char separator,
                                         std::size_t lines_to_skip) {
  std::vector<Record> records;
  RecordReader reader(text, separator);
  for (Record record; records.size() < sampled_records && reader.next(record);) {
    if (record.line > lines_to_skip) records.push_back(record);
  }
  if (records.empty()) return std::nullopt;
  if (separator == blank_separator) {
    const std::size_t width = commonest_width(records);
    for (Record& record : records) {
      if (record.cells.size() > width) join_units_to_names(record);
    }
  }
  const Record* above = find_header(records, separator);
  const auto header = above != nullptr ? *above : commented_header(text, records[0], separator);
  if (!header) return std::nullopt;

  LayoutTrial trial{.layout = {.separator = separator, .header_line = header->line}};
  for (const RawCell& cell : header->cells) trial.layout.names.push_back(cell_text(cell));
  std::size_t rows = 0;
  std::size_t split_rows = 0;
  for (const Record& record : records) {
    if (record.line <= header->line) continue;
    ++rows;
    split_rows += record.separators > 0;
    if (record.cells.size() <= header->cells.size()) trial.values += count_values(record);
  }
  trial.splits_rows = header->separators > 0 && 2 * split_rows >= rows;
  return trial;
}

// Excel's "sep=;" on the first line.
std::optional<char> declared_separator(std::string_view text) {
  if (text.starts_with('"')) text.remove_prefix(1);
  if (text.size() < 5 || !internal::equal_ignoring_case(text.substr(0, 4), "sep="))
    return std::nullopt;
  return text[4];
}

}  // namespace

std::optional<TableLayout> find_layout(std::string_view text) {
  std::optional<LayoutTrial> best;
  if (const auto declared = declared_separator(text)) {
    best = try_separator(text, *declared, 1);
    return best ? std::optional(best->layout) : std::nullopt;
  }
  for (const char separator : {';', ',', '\t', '|', blank_separator}) {
    if (best && best->values > 0 && separator == blank_separator) break;
    auto trial = try_separator(text, separator, 0);
    if (trial && trial->splits_rows && (!best || trial->values > best->values))
      best = std::move(trial);
  }
  if (!best) best = try_separator(text, no_separator, 0);
  return best ? std::optional(best->layout) : std::nullopt;
}

}  // namespace cometnav::astro
