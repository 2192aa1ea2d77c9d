#include "cometnav/internal/text.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numeric>

namespace cometnav::internal {
namespace {

constexpr std::string_view unicode_minus = "\u2212";
constexpr std::array<std::string_view, 6> wide_spaces = {"\u00A0", "\u2009", "\u200B",
                                                         "\u202F", "\u3000", "\uFEFF"};

char lower_letter(char c) {
  return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
}

bool is_ascii(char c) {
  return static_cast<unsigned char>(c) < 0x80;
}

std::size_t leading_space_bytes(std::string_view text) {
  if (text.empty()) return 0;
  if (is_ascii(text.front())) return is_space(text.front()) ? 1 : 0;
  for (const std::string_view space : wide_spaces) {
    if (text.starts_with(space)) return space.size();
  }
  return 0;
}

std::size_t trailing_space_bytes(std::string_view text) {
  if (text.empty()) return 0;
  if (is_ascii(text.back())) return is_space(text.back()) ? 1 : 0;
  for (const std::string_view space : wide_spaces) {
    if (text.ends_with(space)) return space.size();
  }
  return 0;
}

template <typename Number>
std::optional<Number> from_all_chars(std::string_view text) {
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size()) return std::nullopt;
  return value;
}

template <typename Number>
std::optional<Number> parse_any_spelling(std::string_view text) {
  if (const auto value = from_all_chars<Number>(text)) return value;
  std::string plain(trim(text));
  if (plain.size() > 400) return std::nullopt;
  for (std::size_t at = 0; (at = plain.find(unicode_minus, at)) != std::string::npos;) {
    plain.replace(at, unicode_minus.size(), 1, '-');
  }
  if (plain.starts_with('+') && !plain.starts_with("+-")) plain.erase(0, 1);
  std::ranges::replace_if(
      plain, [](char c) { return c == 'D' || c == 'd'; }, 'e');
  return from_all_chars<Number>(plain);
}

// Insertions, deletions and replacements of letters, in any case.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced = diagonal + (lower_letter(letter) != lower_letter(b[j - 1]));
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string_view trim(std::string_view text) {
  while (const std::size_t bytes = leading_space_bytes(text)) text.remove_prefix(bytes);
  while (const std::size_t bytes = trailing_space_bytes(text)) text.remove_suffix(bytes);
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  std::ranges::transform(lower, lower.begin(), lower_letter);
  return lower;
}

bool equal_ignoring_case(std::string_view a, std::string_view b) {
  return std::ranges::equal(a, b, {}, lower_letter, lower_letter);
}

std::string_view take_word(std::string_view& text) {
  while (const std::size_t bytes = leading_space_bytes(text)) text.remove_prefix(bytes);
  std::size_t length = 0;
  while (length < text.size() && leading_space_bytes(text.substr(length)) == 0) ++length;
  const std::string_view word = text.substr(0, length);
  text.remove_prefix(length);
  return word;
}

std::vector<std::string_view> split_words(std::string_view text) {
  std::vector<std::string_view> words;
  for (auto word = take_word(text); !word.empty(); word = take_word(text)) words.push_back(word);
  return words;
}

std::optional<double> parse_number(std::string_view text) {
  const auto value = parse_any_spelling<double>(text);
  return value && std::isfinite(*value) ? value : std::nullopt;
}

std::optional<std::int64_t> parse_integer(std::string_view text) {
  return parse_any_spelling<std::int64_t>(text);
}

std::string quoted_excerpt(std::string_view text) {
  constexpr std::size_t longest = 60;
  std::size_t length = std::min(text.size(), longest);
  while (length < text.size() && length > longest - 3 && (text[length] & 0xC0) == 0x80) --length;
  std::string excerpt = repaired_utf8(text.substr(0, length));
  std::ranges::replace_if(
      excerpt, [](unsigned char c) { return c < 0x20 || c == 0x7F; }, '?');
  return '"' + excerpt + (length < text.size() ? "...\"" : "\"");
}

std::optional<std::string_view> nearest_word(std::string_view word,
                                             std::span<const std::string_view> candidates) {
  if (word.empty() || word.size() > 200) return std::nullopt;
  std::optional<std::string_view> nearest;
  std::size_t least = std::min(word.size(), std::max<std::size_t>(3, word.size() / 3 + 1));
  for (const std::string_view candidate : candidates) {
    if (candidate.size() >= word.size() + least) continue;
    const std::size_t distance = edit_distance(word, candidate);
    if (distance < least) {
      least = distance;
      nearest = candidate;
    }
  }
  if (nearest) return nearest;
  // A name without its unit: "gm" for "gm_m3_s2".
  const std::string stem = lower_case(word) + '_';
  for (const std::string_view candidate : candidates) {
    if (lower_case(candidate).starts_with(stem)) return candidate;
  }
  return std::nullopt;
}

std::string csv_cell(std::string_view text) {
  const std::string_view core = trim(text);
  const bool formula = core.find_first_of("=+-@") == 0 && !parse_number(core);
  // Bare, these would pass for numbers that are not finite.
  const bool like_number = core == "nan" || core == "inf";
  if (!formula && !like_number && core == text && !text.starts_with('#') &&
      text.find_first_of(",;\"\t\r\n") == std::string_view::npos) {
    return std::string(text);
  }
  std::string cell = formula ? "\"'" : "\"";
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  return cell + '"';
}

}  // namespace cometnav::internal
