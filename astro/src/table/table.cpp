#include "cometnav/astro/table.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <stdexcept>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/input_limits.hpp"
#include "cometnav/internal/text.hpp"

#include "table/commented_rows.hpp"
#include "table/headings.hpp"
#include "table/layout.hpp"
#include "table/numbers.hpp"
#include "table/records.hpp"

namespace cometnav {
namespace {

// Decoded, it fits 32-bit offsets.
constexpr std::size_t largest_table_bytes = std::size_t{1} << 30;
constexpr std::size_t most_columns = 10'000;
constexpr std::size_t most_table_lines = 100'000'000;

std::optional<TimeScale> scale_of_time_column(std::string_view key) {
  if (key == "time_tdb") return TimeScale::tdb;
  if (key == "time_tt") return TimeScale::tt;
  return key == "time_tai" ? std::optional(TimeScale::tai) : std::nullopt;
}

std::string read_table_text(const std::filesystem::path& file) {
  std::string text = internal::read_text(file, largest_table_bytes);
  if (text.starts_with("PK\3\4")) {
    throw InputError(file,
                     "found a workbook or zip archive, expected a text table; save it as CSV");
  }
  if (text.find('\0') != std::string::npos) {
    throw InputError(file, "found binary data, expected a text table");
  }
  return text;
}

}  // namespace

// The cells are packed end to end in the buffer that held the file, so each costs four bytes more.
struct Table::Contents {
  struct Row {
    std::uint32_t first_cell = 0;
    std::uint32_t line = 0;
  };

  std::filesystem::path file;
  astro::TableLayout layout;
  std::vector<astro::Heading> headings;
  std::vector<std::string> warnings;
  std::string packed;
  std::vector<std::uint32_t> cell_starts;  // and the end of the last
  std::vector<Row> rows;                   // and one past the last
  std::vector<astro::DecimalMarks> column_marks;
  astro::DecimalMarks table_marks;

  void pack_rows();
  void check(const astro::Record& record) const;
  bool is_decimal(char mark, std::size_t column) const;
  std::optional<std::size_t> find(const astro::Heading& wanted, std::string_view name) const;

  // The usual case, which callers ask for at every row.
  std::optional<std::size_t> find_key(std::string_view key) const {
    if (std::ranges::count(headings, key, &astro::Heading::key) != 1) return std::nullopt;
    return std::ranges::find(headings, key, &astro::Heading::key) - headings.begin();
  }

  [[noreturn]] void reject_header(const std::string& cause) const {
    throw InputError(file, fmt::format("line {}", layout.header_line), cause);
  }

  [[noreturn]] void reject_cell(std::size_t row, std::size_t column,
                                const std::string& cause) const {
    throw InputError(file,
                     fmt::format("line {}, column {}", rows[row].line,
                                 internal::quoted_excerpt(layout.names[column])),
                     cause);
  }
};

void Table::Contents::check(const astro::Record& record) const {
  const auto refuse = [&](const std::string& cause) {
    throw InputError(file, fmt::format("line {}", record.line), cause);
  };
  if (record.unclosed_quote) refuse("a quotation mark is never closed");
  // Between blanks there is no telling which cell a short row lacks.
  const bool blanks = layout.separator == astro::blank_separator;
  const std::size_t count = record.cells.size();
  if (count > headings.size() || (blanks && count < headings.size())) {
    refuse(fmt::format("found {} cells, expected the {} that the header on line {} names{}", count,
                       headings.size(), layout.header_line,
                       layout.separator == ',' ? "; a cell with a comma in it needs quotes" : ""));
  }
}

void Table::Contents::pack_rows() {
  const std::size_t lines = std::ranges::count(packed, '\n') + 1;
  if (lines > most_table_lines)
    throw InputError(file, fmt::format("has more than {} lines, the limit", most_table_lines));
  cell_starts.reserve(std::min(lines * headings.size(), packed.size() / 2) + 1);
  cell_starts.push_back(0);
  column_marks.resize(headings.size());
  astro::RecordReader reader(packed, layout.separator);
  char* out = packed.data();
  for (astro::Record record; reader.next(record);) {
    if (record.line <= layout.header_line) continue;
    // Files joined end to end repeat their header.
    if (std::ranges::equal(record.cells, layout.names, {}, &astro::RawCell::text)) continue;
    check(record);
    rows.push_back({static_cast<std::uint32_t>(cell_starts.size() - 1),
                    static_cast<std::uint32_t>(record.line)});
    for (std::size_t column = 0; column < record.cells.size(); ++column) {
      column_marks[column].learn_from(record.cells[column].text);
      out = astro::copy_cell(record.cells[column], out);
      cell_starts.push_back(static_cast<std::uint32_t>(out - packed.data()));
    }
  }
  rows.push_back({static_cast<std::uint32_t>(cell_starts.size() - 1), 0});
  for (const astro::DecimalMarks& marks : column_marks) {
    table_marks.point |= marks.point;
    table_marks.comma |= marks.comma;
  }
}

// The column's other numbers decide, then the table's, then the custom of its separator.
bool Table::Contents::is_decimal(char mark, std::size_t column) const {
  const astro::DecimalMarks& marks =
      column_marks[column].any() ? column_marks[column] : table_marks;
  if (!marks.any()) return mark == (layout.separator == ';' ? ',' : '.');
  return !(mark == '.' ? marks.comma : marks.point);
}

std::optional<std::size_t> Table::Contents::find(const astro::Heading& wanted,
                                                 std::string_view name) const {
  const auto sole = [this](const auto& matches) -> std::optional<std::size_t> {
    if (std::ranges::count_if(headings, matches) != 1) return std::nullopt;
    return std::ranges::find_if(headings, matches) - headings.begin();
  };
  const auto same_key = [&](const astro::Heading& heading) { return heading.key == wanted.key; };
  if (const auto column = find_key(wanted.key)) return column;
  if (std::ranges::any_of(headings, same_key)) {
    // A table may say the same twice, as in "x_m" and "x (m)".
    const auto column = sole([&](const astro::Heading& heading) {
      return same_key(heading) && heading.is_bracketed == wanted.is_bracketed;
    });
    if (column) return column;
    reject_header("found two columns named " + internal::quoted_excerpt(name) + ", expected one");
  }
  // "sample (px)" answers to sample, but "x_m (km)" not to x_m.
  return sole([&](const astro::Heading& heading) {
    if (wanted.key == "time_utc" && scale_of_time_column(heading.key)) return true;
    return heading.is_bracketed && heading.stem == wanted.key &&
           (wanted.unit.empty() || !astro::is_known_unit(heading.unit));
  });
}

Table Table::read(const std::filesystem::path& file) {
  auto contents = std::make_shared<Contents>();
  contents->file = file;
  contents->packed = read_table_text(file);
  auto layout = astro::find_layout(contents->packed);
  if (!layout)
    throw InputError(file, "found no header, expected a line of column names above the rows");
  if (layout->names.size() > most_columns) {
    throw InputError(file, fmt::format("has more than {} columns, the limit", most_columns));
  }
  for (const std::string& name : layout->names) contents->headings.emplace_back(name);
  if (auto warning = astro::warning_of_commented_rows(file, contents->packed, *layout))
    contents->warnings.push_back(*std::move(warning));
  contents->layout = std::move(*layout);
  contents->pack_rows();
  Table table;
  table.contents_ = std::move(contents);
  return table;
}

const std::filesystem::path& Table::file() const {
  return contents_->file;
}

const std::vector<std::string>& Table::column_names() const {
  return contents_->layout.names;
}

std::size_t Table::rows() const {
  return contents_->rows.size() - 1;
}

const std::vector<std::string>& Table::warnings() const {
  return contents_->warnings;
}

std::optional<std::size_t> Table::find_column(std::string_view name) const {
  if (const auto found = contents_->find_key(name)) return found;
  return contents_->find(astro::Heading(name), name);
}

std::size_t Table::column(std::string_view name) const {
  if (const auto found = find_column(name)) return *found;
  if (const auto other = find_quantity(name)) {
    contents_->reject_header(fmt::format("found the column {}, expected {}, in that unit",
                                         internal::quoted_excerpt(column_names()[other->column]),
                                         name));
  }
  constexpr std::size_t most_listed = 40;
  std::string cause = "no column " + internal::quoted_excerpt(name) + "; the header has";
  const std::vector<std::string>& names = column_names();
  for (std::size_t i = 0; i < std::min(names.size(), most_listed); ++i) {
    cause += (i == 0 ? " " : ", ") + internal::quoted_excerpt(names[i]);
  }
  if (names.size() > most_listed) cause += ", ...";
  contents_->reject_header(cause);
}

std::optional<Table::Quantity> Table::find_quantity(std::string_view name) const {
  if (const auto found = contents_->find_key(name)) return Quantity{*found};
  const astro::Heading wanted(name);
  if (const auto found = contents_->find(wanted, name)) return Quantity{*found};
  std::optional<std::size_t> foreign;
  for (std::size_t k = 0; k < contents_->headings.size() && !wanted.unit.empty(); ++k) {
    const astro::Heading& heading = contents_->headings[k];
    if (heading.stem != wanted.stem && heading.stem != wanted.key) continue;
    const std::optional<double> factor = astro::unit_factor(heading.unit, wanted.unit);
    if (factor && heading.stem == wanted.stem) return Quantity{k, *factor};
    if (heading.is_bracketed) foreign = k;
  }
  if (!foreign) return std::nullopt;
  contents_->reject_header(
      fmt::format("found the column {}, expected {} or a unit that converts to its own",
                  internal::quoted_excerpt(column_names()[*foreign]), name));
}

Table::Quantity Table::quantity(std::string_view name) const {
  if (const auto found = find_quantity(name)) return *found;
  return {column(name)};
}

std::optional<double> Table::find_number(std::size_t row, std::string_view name) const {
  const std::optional<Quantity> found = find_quantity(name);
  if (!found || text(row, found->column).empty()) return std::nullopt;
  return number(row, *found);
}

std::string_view Table::text(std::size_t row, std::size_t column) const {
  if (row >= rows() || column >= contents_->headings.size())
    throw std::out_of_range("no such cell");
  const std::size_t cell = contents_->rows[row].first_cell + column;
  if (cell >= contents_->rows[row + 1].first_cell) return {};
  const std::uint32_t start = contents_->cell_starts[cell];
  const std::string_view text(contents_->packed.data() + start,
                              contents_->cell_starts[cell + 1] - start);
  // The apostrophe with which csv_cell keeps a name from being a formula.
  const bool guarded =
      text.starts_with('\'') && internal::trim(text.substr(1)).find_first_of("=+-@") == 0;
  return text.substr(guarded ? 1 : 0);
}

double Table::number(std::size_t row, std::size_t column) const {
  const std::string_view cell = text(row, column);
  if (const auto mark = astro::doubtful_mark(cell); mark && !contents_->is_decimal(*mark, column)) {
    contents_->reject_cell(row, column,
                           fmt::format("\"{}\" is ambiguous, since '{}' may mark decimals or "
                                       "thousands here; use one decimal mark and no grouping",
                                       cell, *mark));
  }
  const std::optional<double> value = astro::spreadsheet_number(cell);
  if (value && std::abs(*value) <= internal::largest_number) return *value;
  contents_->reject_cell(
      row, column,
      fmt::format("found {}, expected a finite number{}",
                  cell.empty() ? "an empty cell" : internal::quoted_excerpt(cell),
                  value ? fmt::format(" up to {}", internal::largest_number) : ""));
}

Epoch Table::epoch(std::size_t row, std::size_t column, TimeScale scale) const {
  const std::string_view cell = text(row, column);
  const std::string_view key = contents_->headings[column].key;
  if (scale == TimeScale::utc) scale = scale_of_time_column(key).value_or(scale);
  const std::string_view kind = key.substr(0, key.find('_'));
  const bool julian = (kind == "jd" || kind == "mjd") && astro::spreadsheet_number(cell);
  const double date = julian ? number(row, column) : 0;
  try {
    if (!julian) return Epoch::parse(cell, scale);
    // Read from its text where it can be: a double holds a Julian date to only 40 microseconds.
    const bool plain = cell.find_first_not_of("0123456789.") == std::string_view::npos &&
                       internal::parse_number(cell);
    return Epoch::parse(plain ? fmt::format("{} {}", kind, cell) : fmt::format("{} {}", kind, date),
                        scale);
  } catch (const InputError& error) {
    contents_->reject_cell(row, column, error.what());
  }
}

Eigen::Vector3d Table::vector(std::size_t row, std::string_view prefix,
                              std::string_view suffix) const {
  std::string name = fmt::format("{}x{}", prefix, suffix);
  Eigen::Vector3d values;
  for (int axis = 0; axis < 3; ++axis) {
    name[prefix.size()] = "xyz"[axis];
    values[axis] = number(row, quantity(name));
  }
  return values;
}

std::optional<Eigen::Vector3d> Table::find_vector(std::size_t row, const std::string& prefix,
                                                  const std::string& per) const {
  if (!find_quantity(prefix + "x_m" + per)) return std::nullopt;
  return vector(row, prefix, "_m" + per);
}

void Table::reject(std::size_t row, const std::string& cause) const {
  throw InputError(file(), fmt::format("line {}", contents_->rows.at(row).line), cause);
}

}  // namespace cometnav
