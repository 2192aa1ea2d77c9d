#include "cometnav/internal/finite_guard.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <map>
#include <set>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/monitor.hpp"
#include "cometnav/jobs/summary.hpp"

namespace cometnav::jobs {
namespace {

// As fmt and the streams spell them. A name that is spelt so is written in quotes.
bool spells_non_finite(std::string_view word) {
  if (word.starts_with('-') || word.starts_with('+')) word.remove_prefix(1);
  return word == "nan" || word == "inf";
}

// Whether one stands in the text with one of `borders`, or an end, on either side.
bool has_non_finite_word(std::string_view text, std::string_view borders) {
  const auto is_border = [&](std::size_t at) {
    return at >= text.size() || borders.find(text[at]) != std::string_view::npos;
  };
  for (const std::string_view word : {"nan", "inf"}) {
    for (auto at = text.find(word); at != std::string_view::npos; at = text.find(word, at + 1)) {
      const bool is_signed = at > 0 && (text[at - 1] == '-' || text[at - 1] == '+');
      if (is_border(at - (is_signed ? 2 : 1)) && is_border(at + word.size())) return true;
    }
  }
  return false;
}

template <typename Test>
bool any_line_of(const std::filesystem::path& file, const Test& holds) {
  std::ifstream stream(file, std::ios::binary);
  for (std::string line; std::getline(stream, line);) {
    if (holds(line)) return true;
  }
  return false;
}

// Cut at the separators outside quotes. A cell keeps its quotes.
std::vector<std::string_view> split_outside_quotes(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  bool is_quoted = false;
  std::size_t start = 0;
  for (std::size_t k = 0; k < text.size(); ++k) {
    is_quoted ^= text[k] == '"';
    if (is_quoted || text[k] != separator) continue;
    parts.push_back(text.substr(start, k - start));
    start = k + 1;
  }
  parts.push_back(text.substr(start));
  return parts;
}

void empty_non_finite_cells(const std::filesystem::path& file, const std::string& name,
                            Monitor& monitor) {
  const std::string table = internal::read_bytes(file);
  internal::AtomicFile mended(file);
  std::vector<std::string_view> header;
  std::map<std::size_t, std::size_t> counts;  // by column
  const char* line_break = "";
  for (const std::string_view row : split_outside_quotes(table, '\n')) {
    mended.stream() << std::exchange(line_break, "\n");
    if (header.empty()) {
      if (!row.starts_with('#')) header = split_outside_quotes(row, ',');
      mended.stream() << row;
      continue;
    }
    const std::vector<std::string_view> cells = split_outside_quotes(row, ',');
    for (std::size_t column = 0; column < cells.size(); ++column) {
      const bool goes = spells_non_finite(cells[column]);
      if (goes) ++counts[std::min(column, header.size() - 1)];
      mended.stream() << (column > 0 ? "," : "") << (goes ? "" : cells[column]);
    }
  }
  mended.commit();
  for (const auto& [column, count] : counts) {
    monitor.warn(fmt::format("{}: {} is not finite in {} row{}, and is left empty there", name,
                             header[column], count, count == 1 ? "" : "s"));
  }
}

// Of a YAML file or an OEM: without its quoted text, and unless it is a comment or a keyword's.
bool line_holds_non_finite(std::string_view line) {
  if (line.starts_with('#') || line.starts_with("COMMENT")) return false;
  const std::size_t opening = line.find('"');
  const std::string_view before = line.substr(0, opening);
  const std::string_view after = opening < line.size() ? line.substr(line.rfind('"')) : "";
  return before.find('=') == std::string_view::npos &&
         (has_non_finite_word(before, " ,[]{}") || has_non_finite_word(after, " ,[]{}"));
}

void null_non_finite(Json& value, const std::string& key, std::set<std::string>& keys) {
  if (value.is_object()) {
    for (auto entry = value.begin(); entry != value.end(); ++entry)
      null_non_finite(*entry, key.empty() ? entry.key() : key + "." + entry.key(), keys);
  } else if (value.is_array()) {
    for (Json& item : value) null_non_finite(item, key, keys);
  } else if (value.is_number_float() && !std::isfinite(value.get<double>())) {
    value = nullptr;
    keys.insert(key);
  }
}

}  // namespace

void guard_finite(Summary& summary, Monitor& monitor) {
  std::set<std::string> keys;
  null_non_finite(summary.json, "", keys);
  for (const std::string& key : keys)
    monitor.warn(fmt::format("{} is not finite, and is null in the JSON", key));
  if (keys.empty() && has_non_finite_word(summary.text, " \n,;()"))
    monitor.warn("the summary shows a figure that is not finite");
}

void guard_finite(const std::filesystem::path& file, const std::string& name, Monitor& monitor) {
  const std::filesystem::path ending = file.extension();
  const auto has_between = [&file](std::string_view borders) {
    return any_line_of(file, [&](const auto& line) { return has_non_finite_word(line, borders); });
  };
  if (ending == ".csv" && has_between(",")) {
    empty_non_finite_cells(file, name, monitor);
  } else if (ending == ".html" && has_between(" <>,()")) {
    monitor.warn(name + " shows a figure that is not finite");
  } else if ((ending == ".yaml" || ending == ".oem") && any_line_of(file, line_holds_non_finite)) {
    throw InputError(name, "would hold a number that is not finite, so nothing is written");
  }
}

}  // namespace cometnav::jobs
