#include "table/numbers.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "cometnav/internal/text.hpp"

namespace cometnav::astro {
namespace {

constexpr std::array<std::string_view, 8> group_marks = {",",      ".",      " ",      "'",
                                                         "\u00A0", "\u202F", "\u2009", "\u2019"};

std::size_t sign_bytes(std::string_view cell) {
  if (cell.starts_with("\u2212")) return 3;
  return cell.starts_with('-') || cell.starts_with('+') ? 1 : 0;
}

std::size_t leading_digits(std::string_view text) {
  return std::ranges::find_if_not(text, internal::is_digit) - text.begin();
}

// The last mark, unless it is repeated, as in "1,234,567".
std::size_t decimal_position(std::string_view cell) {
  const std::size_t last = cell.find_last_of(".,");
  return last != std::string_view::npos && cell.find(cell[last]) == last ? last
                                                                         : std::string_view::npos;
}

// Appends the digits of "12,345,678"; false unless one mark parts them into threes.
bool append_ungrouped(std::string_view whole, std::string& plain) {
  const std::size_t first = leading_digits(whole);
  plain += whole.substr(0, first);
  whole.remove_prefix(first);
  if (whole.empty()) return true;
  const auto* mark = std::ranges::find_if(
      group_marks, [&](std::string_view candidate) { return whole.starts_with(candidate); });
  if (mark == group_marks.end() || first < 1 || first > 3) return false;
  while (whole.starts_with(*mark) && leading_digits(whole.substr(mark->size())) == 3) {
    plain += whole.substr(mark->size(), 3);
    whole.remove_prefix(mark->size() + 3);
  }
  return whole.empty();
}

}  // namespace

void DecimalMarks::learn_from(std::string_view cell) {
  const std::size_t position = decimal_position(cell);
  if (position == std::string_view::npos) return;
  bool& seen = cell[position] == '.' ? point : comma;
  seen = seen || (!doubtful_mark(cell) && spreadsheet_number(cell));
}

std::optional<char> doubtful_mark(std::string_view cell) {
  cell.remove_prefix(sign_bytes(cell));
  const std::size_t digits = leading_digits(cell);
  if (digits < 1 || digits > 3 || cell[0] == '0' || cell.size() != digits + 4) return std::nullopt;
  const char mark = cell[digits];
  if ((mark != '.' && mark != ',') || leading_digits(cell.substr(digits + 1)) != 3)
    return std::nullopt;
  return mark;
}

std::optional<double> spreadsheet_number(std::string_view cell) {
  if (const auto value = internal::parse_number(cell)) return value;
  std::string plain(cell.substr(0, sign_bytes(cell)));
  cell.remove_prefix(plain.size());
  const std::size_t position = decimal_position(cell);
  if (!append_ungrouped(cell.substr(0, position), plain)) return std::nullopt;
  if (position != std::string_view::npos) {
    plain += '.';
    plain += cell.substr(position + 1);
  }
  return internal::parse_number(plain);
}

}  // namespace cometnav::astro
