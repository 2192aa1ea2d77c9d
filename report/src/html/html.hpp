// The building blocks of a report. They share no state, so worker threads may make them.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace cometnav::report {

/// Markup that is safe to put in a page. Any string converts to it as text: escaped, with bad UTF-8
/// and control characters replaced.
class Html {
 public:
  Html() = default;
  Html(std::string_view text);
  Html(const std::string& text) : Html(std::string_view(text)) {}
  Html(const char* text) : Html(std::string_view(text)) {}

  /// For markup written in the program; never for text from a file or a user.
  static Html trusted(std::string markup);

  const std::string& markup() const { return markup_; }
  bool empty() const { return markup_.empty(); }

  Html& operator+=(const Html& more) {
    markup_ += more.markup_;
    return *this;
  }
  friend Html operator+(Html first, const Html& second) {
    first += second;
    return first;
  }

 private:
  std::string markup_;
};

/// Told apart with the common kinds of colour blindness; brighter when drawn over a picture.
enum class Colour { blue, orange, green, red, purple, yellow, grey };

/// A card with a title. Any text can be an anchor, for `link_to` to point to.
Html section(const Html& title, const Html& body, std::string_view anchor = {});
Html heading(const Html& title, std::string_view anchor = {});
Html link_to(const Html& text, std::string_view anchor);
Html paragraph(const Html& text);
Html strong(const Html& text);
Html code(const Html& text);

enum class Severity { note, warning, failure };
Html notice(Severity severity, const Html& text);

struct Tile {
  Html label;
  Html value;
  Html note;
};
/// A row of key figures.
Html tiles(const std::vector<Tile>& figures);

using Row = std::vector<Html>;
/// Columns of numbers are set flush right.
Html table(const Row& header, const std::vector<Row>& rows);

Html figure(const Html& content, const Html& caption);
/// Equal columns, which wrap on a narrow page.
Html side_by_side(const std::vector<Html>& items);
Html collapsible(const Html& summary, const Html& body, bool open = false);

}  // namespace cometnav::report
