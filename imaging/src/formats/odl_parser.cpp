#include <algorithm>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/text.hpp"

#include "formats/odl.hpp"

namespace cometnav::imaging {
namespace {

constexpr std::size_t longest_label_bytes = std::size_t{4} << 20;
constexpr int deepest_nesting = 32;

class OdlParser {
 public:
  OdlParser(std::filesystem::path file, std::string_view text)
      : file_(std::move(file)), rest_(text.substr(0, longest_label_bytes)) {}

  OdlBlock parse_block(std::string name, int depth) {
    if (depth > deepest_nesting) fail("objects are nested too deeply");
    OdlBlock block{std::move(name)};
    while (true) {
      skip_blanks();
      const int line = line_;
      std::string key = rest_.empty() ? "" : internal::lower_case(word("a keyword"));
      if (key.empty() || key == "end") {
        if (depth > 0) fail(fmt::format("the label ends within {}", quote(block.name)));
        if (key.empty()) fail("truncated: the label has no END, or is over 4 MiB, the limit");
        return block;
      }
      if (key == "end_object" || key == "end_group") {
        if (depth == 0) fail(fmt::format("found {} with nothing open", quote(key)));
        if (accept('=')) scalar();
        return block;
      }
      if (!accept('=')) {
        if (key.starts_with("ccsd") || key.starts_with("njpl")) continue;  // an SFDU wrapper
        line_ = line;
        fail(fmt::format("expected \"=\" after {}", quote(key)));
      }
      if (key == "object" || key == "group" || key == "begin_object" || key == "begin_group") {
        block.blocks.push_back(parse_block(internal::lower_case(scalar()), depth + 1));
      } else {
        block.statements.push_back({file_, line, std::move(key)});
        value(block.statements.back().items, 0);
      }
    }
  }

 private:
  static std::string quote(std::string_view text) { return internal::quoted_excerpt(text); }

  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError(file_, fmt::format("line {}", line_), cause);
  }

  std::string_view take(std::size_t count) {
    const std::string_view taken = rest_.substr(0, count);
    line_ += static_cast<int>(std::count(taken.begin(), taken.end(), '\n'));
    rest_.remove_prefix(taken.size());
    return taken;
  }

  /// A comment ends at "*/". Old labels leave that out, and then it ends with its line.
  std::size_t comment_length() const {
    const std::size_t next_opening = rest_.find("/*", 2);
    const std::size_t close =
        rest_.substr(0, next_opening == rest_.npos ? rest_.npos : next_opening + 3).find("*/", 2);
    return close != rest_.npos ? close + 2 : rest_.find_first_of("\r\n");
  }

  void skip_blanks() {
    while (true) {
      take(rest_.find_first_not_of(" \t\r\n\f\v;"));
      if (rest_.starts_with("/*")) {
        take(comment_length());
      } else if (rest_.starts_with('#')) {
        take(rest_.find_first_of("\r\n"));
      } else if (rest_.starts_with("\xC2\xA0")) {  // a no-break space, from a web page
        take(2);
      } else {
        return;
      }
    }
  }

  bool accept(char mark) {
    skip_blanks();
    if (!rest_.starts_with(mark)) return false;
    take(1);
    return true;
  }

  std::string_view word(const char* expected) {
    std::size_t length = 0;
    while (length < rest_.size() && static_cast<unsigned char>(rest_[length]) > ' ' &&
           std::string_view("=,(){}<>\";").find(rest_[length]) == rest_.npos &&
           rest_.substr(length, 2) != "/*" && rest_.substr(length, 2) != "\xC2\xA0") {
      ++length;
    }
    if (rest_.empty()) fail(fmt::format("truncated: expected {}", expected));
    if (length == 0)
      fail(fmt::format("found {}, expected {}", quote(rest_.substr(0, 20)), expected));
    return take(length);
  }

  /// The text up to `close`, with single blanks between its words. A backslash escapes nothing.
  std::string enclosed(char close) {
    const std::size_t end = rest_.find(close);
    if (end == rest_.npos) fail(fmt::format("the closing {} is missing", close));
    std::string text;
    for (const std::string_view part : internal::split_words(take(end))) {
      text.append(text.empty() ? "" : " ").append(part);
    }
    take(1);
    return text;
  }

  std::string scalar() {
    if (accept('"')) return enclosed('"');
    if (accept('\'')) return enclosed('\'');
    return std::string(word("a value"));
  }

  /// Whether the next line is a statement, as after a keyword whose value was left out.
  bool statement_follows() {
    const int line = line_;
    skip_blanks();
    const std::size_t stop = rest_.find_first_of("=\r\n\"'({/");
    return line_ > line && stop != rest_.npos && rest_[stop] == '=';
  }

  void value(std::vector<OdlItem>& items, int depth) {
    if (depth > deepest_nesting) fail("lists are nested too deeply");
    if (depth == 0 && statement_follows()) return;
    const std::size_t first = items.size();
    if (accept('(') || accept('{')) {
      while (!accept(')') && !accept('}')) {
        value(items, depth + 1);
        accept(',');
      }
    } else {
      items.push_back({scalar()});
    }
    if (!accept('<')) return;
    const std::string unit = internal::lower_case(enclosed('>'));
    if (unit.size() > 80) fail("found a unit of more than 80 characters, the limit");
    for (std::size_t k = first; k < items.size(); ++k) {
      if (items[k].unit.empty()) items[k].unit = unit;
    }
  }

  std::filesystem::path file_;
  std::string_view rest_;
  int line_ = 1;
};

}  // namespace

OdlBlock parse_odl(const std::filesystem::path& file, std::string_view text) {
  return OdlParser(file, text).parse_block("", 0);
}

}  // namespace cometnav::imaging
