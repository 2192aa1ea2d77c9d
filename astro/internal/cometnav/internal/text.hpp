// Small text tools, independent of the locale.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cometnav::internal {

std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);
bool equal_ignoring_case(std::string_view a, std::string_view b);
std::vector<std::string_view> split_words(std::string_view text);

/// The whole text as a finite number; takes a leading plus and Fortran's D exponent.
std::optional<double> parse_number(std::string_view text);
std::optional<std::int64_t> parse_integer(std::string_view text);

/// `text` in quotes for a message: shortened, with control characters and bad UTF-8 replaced.
std::string quoted_excerpt(std::string_view text);

/// The candidate that `word` is most likely a slip for, if any is near.
std::optional<std::string_view> nearest_word(std::string_view word,
                                             std::span<const std::string_view> candidates);

/// A text cell for a CSV file: quoted where needed, and never a formula to a spreadsheet.
std::string csv_cell(std::string_view text);

}  // namespace cometnav::internal
