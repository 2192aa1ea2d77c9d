#include "cometnav/internal/input_limits.hpp"

#include <algorithm>
#include <string>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"

namespace cometnav::internal {
namespace {

constexpr int deepest_xml = 64;
constexpr std::size_t most_xml_elements = 60'000'000;

// Where the tag that opens at `at` closes. An attribute's value may hold a ">".
std::size_t end_of_xml_tag(std::string_view text, std::size_t at) {
  for (char quote = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (quote == 0 && c == '>') return at;
    if (quote == 0 ? c == '"' || c == '\'' : c == quote) quote = quote == 0 ? c : '\0';
  }
  return std::string_view::npos;
}

}  // namespace

void check_gzip_expansion(const std::filesystem::path& file, std::size_t stored_bytes,
                          std::size_t inflated_bytes) {
  // Room for the largest frame in single precision, however blank.
  constexpr std::size_t free_mib = 1100;
  constexpr std::size_t greatest_ratio = 100;
  if (inflated_bytes <= std::max(free_mib << 20, greatest_ratio * stored_bytes)) return;
  throw InputError(file, fmt::format("its {} bytes of gzip data inflate to more than {} MiB and "
                                     "more than {} times their size, the limit",
                                     stored_bytes, free_mib, greatest_ratio));
}

// Malformed XML is left to the parser, which says what is wrong with it.
void check_xml_limits(const std::filesystem::path& file, std::string_view text) {
  std::size_t at = 0;
  const auto refuse = [&](const std::string& cause) {
    throw InputError(file, fmt::format("line {}", 1 + std::ranges::count(text.substr(0, at), '\n')),
                     cause);
  };
  int depth = 0;
  std::size_t elements = 0;
  while ((at = text.find('<', at)) != std::string_view::npos) {
    const std::string_view rest = text.substr(at);
    if (rest.starts_with("</")) {
      depth = std::max(depth - 1, 0);
      ++at;
    } else if (rest.starts_with("<?")) {
      at = text.find("?>", at);
    } else if (rest.starts_with("<!--")) {
      at = text.find("-->", at + 4);
    } else if (rest.starts_with("<![CDATA[")) {
      at = text.find("]]>", at);
    } else if (rest.starts_with("<!")) {
      at = text.find_first_of("[>", at);
      if (at != std::string_view::npos && text[at] == '[')
        refuse("found a DOCTYPE with declarations of its own; entities are not read");
    } else {
      if (depth == deepest_xml)
        refuse(fmt::format("elements are nested more than {} deep, the limit", deepest_xml));
      if (++elements > most_xml_elements)
        refuse(fmt::format("found more than {} elements, the limit", most_xml_elements));
      at = end_of_xml_tag(text, at);
      if (at != std::string_view::npos && text[at - 1] != '/') ++depth;
    }
  }
}

}  // namespace cometnav::internal
