#include "html/html.hpp"

#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "cometnav/internal/staging.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::report {
namespace {

Html element(std::string_view tag, const Html& content, std::string_view attributes = {}) {
  return Html::trusted(fmt::format("<{0}{1}>{2}</{0}>", tag, attributes, content.markup()));
}

Html block(std::string_view tag, const Html& content, std::string_view attributes = {}) {
  return element(tag, content, attributes) + "\n";
}

// Safe in both an attribute and a URL, and different for different texts.
std::string anchor_name(std::string_view anchor) {
  std::string name;
  for (const char c : anchor) {
    const bool plain = internal::is_letter(c) || internal::is_digit(c) || c == '-' || c == '_';
    name += plain ? std::string(1, c) : fmt::format(".{:02x}", static_cast<unsigned char>(c));
  }
  return name;
}

std::string id_attribute(std::string_view anchor) {
  return anchor.empty() ? "" : fmt::format(" id=\"{}\"", anchor_name(anchor));
}

// Most of its filled cells start with a number.
bool is_numeric_column(const std::vector<Row>& rows, std::size_t column) {
  std::ptrdiff_t votes = 0;
  for (const Row& row : rows) {
    std::string_view text = column < row.size() ? row[column].markup() : std::string_view();
    const std::string_view word = internal::take_word(text);
    if (internal::parse_number(word)) {
      ++votes;
    } else if (word.size() > 3) {  // not a dash or "n/a"
      --votes;
    }
  }
  return votes > 0;
}

}  // namespace

Html::Html(std::string_view text) {
  for (const char c : jobs::as_published(internal::repaired_utf8(text))) {
    switch (c) {
      case '&':
        markup_ += "&amp;";
        break;
      case '<':
        markup_ += "&lt;";
        break;
      case '>':
        markup_ += "&gt;";
        break;
      case '"':
        markup_ += "&quot;";
        break;
      case '\'':
        markup_ += "&#39;";
        break;
      default:
        if ((static_cast<unsigned char>(c) < 0x20 && !internal::is_space(c)) || c == 0x7F) {
          markup_ += "\uFFFD";
        } else {
          markup_ += c;
        }
    }
  }
}

Html Html::trusted(std::string markup) {
  Html html;
  html.markup_ = std::move(markup);
  return html;
}

Html section(const Html& title, const Html& body, std::string_view anchor) {
  return block("section", block("h2", title) + body, id_attribute(anchor));
}

Html heading(const Html& title, std::string_view anchor) {
  return block("h3", title, id_attribute(anchor));
}

Html link_to(const Html& text, std::string_view anchor) {
  return element("a", text, fmt::format(" href=\"#{}\"", anchor_name(anchor)));
}

Html paragraph(const Html& text) {
  return block("p", text);
}

Html strong(const Html& text) {
  return element("strong", text);
}

Html code(const Html& text) {
  return element("code", text);
}

Html notice(Severity severity, const Html& text) {
  constexpr std::array<std::string_view, 3> names = {"Note", "Warning", "Failed"};
  const std::string_view name = names[static_cast<int>(severity)];
  return block("p", element("b", name) + " " + text,
               fmt::format(" class=\"notice {}\"", internal::lower_case(name)));
}

Html tiles(const std::vector<Tile>& figures) {
  Html all;
  for (const Tile& tile : figures) {
    all += element("div", element("dt", tile.label) + element("dd", tile.value) +
                              element("dd", tile.note, " class=\"aside\""));
  }
  return block("dl", all, " class=\"tiles\"");
}

Html table(const Row& header, const std::vector<Row>& rows) {
  std::vector<bool> numeric(header.size());
  for (std::size_t column = 0; column < header.size(); ++column)
    numeric[column] = is_numeric_column(rows, column);
  const auto line = [&](const Row& row, std::string_view tag) {
    Html cells;
    for (std::size_t column = 0; column < std::max(row.size(), header.size()); ++column) {
      const bool right = column < numeric.size() && numeric[column];
      cells +=
          element(tag, column < row.size() ? row[column] : Html(), right ? " class=\"n\"" : "");
    }
    return block("tr", cells);
  };
  Html body;
  for (const Row& row : rows) body += line(row, "td");
  return block("div",
               element("table", element("thead", line(header, "th")) + element("tbody", body)),
               " class=\"table\"");
}

Html figure(const Html& content, const Html& caption) {
  return block("figure", content + element("figcaption", caption));
}

Html side_by_side(const std::vector<Html>& items) {
  Html all;
  for (const Html& item : items) all += element("div", item);
  return block("div", all, " class=\"columns\"");
}

Html collapsible(const Html& summary, const Html& body, bool open) {
  return block("details", element("summary", summary) + body, open ? " open" : "");
}

}  // namespace cometnav::report
