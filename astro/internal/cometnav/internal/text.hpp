// Small text tools, independent of the locale.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cometnav::internal {

constexpr bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

constexpr bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

constexpr bool is_space(char c) {
  return c == ' ' || (c >= '\t' && c <= '\r');
}

/// Without the white space at either end, non-breaking and zero-width spaces included.
std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);
bool equal_ignoring_case(std::string_view a, std::string_view b);
std::vector<std::string_view> split_words(std::string_view text);
/// Removes the first word from `text` and returns it; empty when there is none.
std::string_view take_word(std::string_view& text);

/// The whole text as a finite number; takes a leading plus, the Unicode minus and Fortran's D.
std::optional<double> parse_number(std::string_view text);
std::optional<std::int64_t> parse_integer(std::string_view text);

bool is_utf8(std::string_view text);
/// `text` with U+FFFD for each byte that is not part of a UTF-8 character.
std::string repaired_utf8(std::string_view text);

/// `text` in quotes for a message: shortened, with control characters and bad UTF-8 replaced.
std::string quoted_excerpt(std::string_view text);

/// The candidate that `word` is most likely a slip for, if any is near.
std::optional<std::string_view> nearest_word(std::string_view word,
                                             std::span<const std::string_view> candidates);

/// A text cell for a CSV file: quoted where needed, and never a formula to a spreadsheet.
std::string csv_cell(std::string_view text);

}  // namespace cometnav::internal
