#include "formats/fits_header.hpp"

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::imaging {

void FitsHeader::set(const std::string& key, std::string_view value, std::string_view comment) {
  if (value.size() >= 2 && value.front() == '\'') value = value.substr(1, value.size() - 2);
  std::string text(internal::trim(value));
  for (std::size_t at = text.find("''"); at != text.npos; at = text.find("''", at + 1)) {
    text.erase(at, 1);
  }
  if (!text.empty()) cards_[key] = {std::move(text), std::string(comment)};
}

std::string FitsHeader::text(const std::string& key) const {
  return has(key) ? cards_.at(key).value : "";
}

std::string FitsHeader::comment(const std::string& key) const {
  return has(key) ? cards_.at(key).comment : "";
}

std::optional<double> FitsHeader::number(const std::string& key) const {
  if (!has(key)) return std::nullopt;
  if (const std::optional<double> value = internal::parse_number(text(key))) return value;
  throw InputError(file_, key,
                   "found " + internal::quoted_excerpt(text(key)) + ", expected a number");
}

}  // namespace cometnav::imaging
