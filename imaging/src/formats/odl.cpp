#include "formats/odl.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::imaging {

std::optional<std::uint64_t> parse_based_integer(std::string_view text) {
  const std::size_t mark = text.find('#');
  if (mark == text.npos || mark + 2 >= text.size() || text.back() != '#') return std::nullopt;
  const std::int64_t base = internal::parse_integer(text.substr(0, mark)).value_or(0);
  if (base < 2 || base > 16) return std::nullopt;
  std::uint64_t value = 0;
  const char* end = &text.back();
  const auto [stop, error] = std::from_chars(&text[mark + 1], end, value, static_cast<int>(base));
  if (error != std::errc{} || stop != end) return std::nullopt;
  return value;
}

bool OdlStatement::known() const {
  return !items.empty() && std::none_of(items.begin(), items.end(), [](const OdlItem& item) {
    const std::string word = internal::lower_case(item.text);
    return word.empty() || word == "n/a" || word == "unk" || word == "null" || word == "unknown" ||
           std::abs(internal::parse_number(word).value_or(0)) == 1e32;
  });
}

std::int64_t OdlStatement::integer(std::size_t index) const {
  const double value = number(index);
  if (value != std::floor(value) || std::abs(value) > 1e15) {
    reject(fmt::format("found {}, expected a whole number", value));
  }
  return static_cast<std::int64_t>(value);
}

double OdlStatement::number(std::size_t index) const {
  if (index >= items.size()) reject(fmt::format("expected at least {} values", index + 1));
  const std::string& word = items[index].text;
  if (const auto value = internal::parse_number(word)) return *value;
  if (const auto bits = parse_based_integer(word)) return static_cast<double>(*bits);
  reject(fmt::format("found {}, expected a number", internal::quoted_excerpt(word)));
}

double OdlStatement::quantity(std::span<const UnitSize> units, std::size_t index) const {
  const double value = number(index);
  std::string expected;
  for (const UnitSize& unit : units) {
    if (unit.spelling == items[index].unit) return value * unit.si;
    if (!unit.spelling.empty()) expected += fmt::format(" <{}>", unit.spelling);
  }
  reject(fmt::format("found the unit {}, expected one of{}",
                     internal::quoted_excerpt(items[index].unit), expected));
}

Eigen::Vector3d OdlStatement::vector(std::span<const UnitSize> units) const {
  if (items.size() != 3) reject(fmt::format("found {} values, expected 3", items.size()));
  return {quantity(units, 0), quantity(units, 1), quantity(units, 2)};
}

void OdlStatement::reject(const std::string& cause) const {
  std::string name = key;
  for (char& letter : name) {
    letter = static_cast<char>(std::toupper(static_cast<unsigned char>(letter)));
  }
  throw InputError(file, fmt::format("line {}, {}", line, name), cause);
}

const OdlStatement* OdlBlock::find(std::string_view key) const {
  for (const OdlStatement& statement : statements) {
    if (statement.key == key && statement.known()) return &statement;
  }
  return nullptr;
}

const OdlStatement* OdlBlock::search(std::string_view key) const {
  if (const OdlStatement* statement = find(key)) return statement;
  for (const OdlBlock& inner : blocks) {
    if (const OdlStatement* statement = inner.search(key)) return statement;
  }
  return nullptr;
}

const OdlBlock* OdlBlock::block(std::string_view block_name) const {
  const auto found = std::find_if(blocks.begin(), blocks.end(),
                                  [&](const OdlBlock& inner) { return inner.name == block_name; });
  return found == blocks.end() ? nullptr : &*found;
}

}  // namespace cometnav::imaging
