#include "formats/text_lines.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "cometnav/internal/take_line.hpp"
#include "cometnav/internal/text.hpp"

namespace cometnav::shape {

bool TextLines::next() {
  constexpr std::size_t most_words = 100'000;
  words_.clear();
  for (bool continued = false; (words_.empty() || continued) && !rest_.empty();) {
    std::string_view line = internal::take_line(rest_);
    builder_->set_place("line", ++line_);
    line = internal::trim(line.substr(0, line.find('#')));
    // A folder's name in a comment or a title may end in a backslash too.
    continued = line.ends_with('\\') && !line.starts_with("comment") && !line.starts_with("solid");
    if (continued) line.remove_suffix(1);
    for (auto word = internal::take_word(line); !word.empty(); word = internal::take_word(line)) {
      if (words_.size() == most_words)
        builder_->refuse(fmt::format("found over {} words, the limit", most_words));
      words_.push_back(word);
    }
  }
  return !words_.empty();
}

void TextLines::require_next(std::string_view wanted) {
  if (!next()) builder_->refuse(fmt::format("found the end of the file, expected {}", wanted));
}

void TextLines::require_end() {
  if (next())
    builder_->refuse("found more lines than the counts declare, expected the end of the file");
}

std::string_view TextLines::word(std::size_t i) const {
  if (i >= size())
    builder_->refuse(fmt::format("the line ends after {} words, expected more", size()));
  return words_[i];
}

double TextLines::number(std::size_t i) const {
  if (const auto value = internal::parse_number(word(i))) return *value;
  builder_->refuse("found " + internal::quoted_excerpt(word(i)) +
                   ", expected a finite number such as -1.5");
}

std::int64_t TextLines::integer_in(std::string_view text) const {
  if (const auto value = internal::parse_integer(text)) return *value;
  builder_->refuse("found " + internal::quoted_excerpt(text) + ", expected a whole number");
}

Eigen::Vector3d TextLines::vector(std::size_t first) const {
  const double x = number(first);
  const double y = number(first + 1);
  return {x, y, number(first + 2)};
}

bool TextLines::is(std::string_view keyword) const {
  return !words_.empty() && internal::equal_ignoring_case(words_[0], keyword);
}

}  // namespace cometnav::shape
