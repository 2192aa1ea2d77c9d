#include "table/records.hpp"

#include <algorithm>
#include <array>
#include <cstring>

#include "cometnav/internal/text.hpp"

namespace cometnav::astro {
namespace {

constexpr std::string_view no_break_space = "\u00A0";
// Bounds the memory that a line of nothing but separators can take; such a row is refused later.
constexpr std::size_t most_cells_kept = 10'000;

}  // namespace

// A row that starts with a spreadsheet's error value must be refused, not lost as a comment.
bool is_comment(std::string_view line) {
  constexpr std::array errors = {"#DIV/0!", "#N/A",  "#NAME?", "#NULL!",
                                 "#NUM!",   "#REF!", "#VALUE!"};
  return line.starts_with('#') &&
         std::ranges::none_of(errors, [&](const char* error) { return line.starts_with(error); });
}

bool is_value(const RawCell& cell) {
  const std::string_view text = cell.text;
  return std::ranges::any_of(text, internal::is_digit) && !internal::is_letter(text[0]) &&
         text.find_first_not_of("0123456789+-.,:/' eEdDTZ\u2212\u00A0\u202F") ==
             std::string_view::npos;
}

bool RecordReader::next(Record& record) {
  while (!rest_.empty()) {
    read_line(record);
    // A spreadsheet puts quotes around a comment that holds a separator.
    const bool comment = record.cells.size() == 1 && record.cells[0].text.starts_with("# ");
    if (record.unclosed_quote || (!record.cells.empty() && !comment)) return true;
  }
  return false;
}

void RecordReader::read_line(Record& record) {
  record.cells.clear();
  record.separators = 0;
  record.line = line_;
  record.unclosed_quote = false;
  const std::string_view line = rest_.substr(0, rest_.find('\n'));
  if (is_comment(internal::trim(line))) {
    rest_.remove_prefix(line.size());
  } else {
    for (;; ++record.separators) {
      const RawCell cell = take_cell(record);
      if (!cell.text.empty() || (cell.quoted && separator_ == blank_separator)) {
        record.cells.resize(std::min(record.separators, most_cells_kept));
        record.cells.push_back(cell);
      }
      if (rest_.empty() || rest_[0] == '\n') break;
      rest_.remove_prefix(1);
    }
  }
  if (!rest_.empty()) rest_.remove_prefix(1);
  ++line_;
}

bool RecordReader::ends_cell(char c) const {
  return c == separator_ || c == '\n' || (separator_ == blank_separator && c == '\t');
}

void RecordReader::skip_padding() {
  while (!rest_.empty()) {
    if (rest_[0] == ' ' || (rest_[0] == '\t' && separator_ != '\t')) {
      rest_.remove_prefix(1);
    } else if (rest_.starts_with(no_break_space)) {
      rest_.remove_prefix(no_break_space.size());
    } else {
      return;
    }
  }
}

RawCell RecordReader::take_cell(Record& record) {
  skip_padding();
  RawCell cell;
  if (rest_.starts_with('"') && take_quoted(cell, record)) return cell;
  std::size_t length = 0;
  while (length < rest_.size() && !ends_cell(rest_[length])) ++length;
  cell.text = internal::trim(rest_.substr(0, length));
  rest_.remove_prefix(length);
  return cell;
}

// False, taking nothing, if the quotes turn out to be part of the text, as in `"A" side`.
bool RecordReader::take_quoted(RawCell& cell, Record& record) {
  std::size_t close = rest_.find('"', 1);
  while (close != std::string_view::npos && rest_.substr(close).starts_with("\"\"")) {
    close = rest_.find('"', close + 2);
  }
  if (close == std::string_view::npos) {
    record.unclosed_quote = true;
    return false;
  }
  const std::string_view start = rest_;
  const std::string_view inside = rest_.substr(1, close - 1);
  rest_.remove_prefix(close + 1);
  if (separator_ != blank_separator) skip_padding();
  if (!rest_.empty() && !ends_cell(rest_[0])) {
    rest_ = start;
    return false;
  }
  line_ += std::ranges::count(inside, '\n');
  cell = {internal::trim(inside), true};
  return true;
}

char* copy_cell(const RawCell& cell, char* out) {
  if (!cell.quoted) {
    if (!cell.text.empty()) std::memmove(out, cell.text.data(), cell.text.size());
    return out + cell.text.size();
  }
  for (std::size_t i = 0; i < cell.text.size(); ++i) {
    *out = cell.text[i];
    if (*out++ == '"') ++i;
  }
  return out;
}

std::string cell_text(const RawCell& cell) {
  std::string text(cell.text.size(), '\0');
  text.resize(copy_cell(cell, text.data()) - text.data());
  return text;
}

}  // namespace cometnav::astro
