// One IndexedFaceSet of VRML 1 or 2, as the PDS archives its plate models (.wrl).
#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "cometnav/internal/text.hpp"

#include "formats/readers.hpp"

namespace cometnav::shape {
namespace {

// Words and brackets. Commas are blanks, and comments and strings are skipped.
class VrmlWords {
 public:
  VrmlWords(std::string_view text, MeshBuilder& builder) : rest_(text), builder_(builder) {}

  /// Empty at the end.
  std::string_view next() {
    while (!rest_.empty()) {
      const char first = rest_.front();
      const bool is_word = breaks.find(first) == std::string_view::npos;
      std::size_t length = is_word ? rest_.find_first_of(breaks) : 1;
      if (first == '#') length = rest_.find('\n');
      if (first == '"') length = std::min(rest_.find('"', 1), rest_.size()) + 1;
      const std::string_view word = rest_.substr(0, length);
      rest_.remove_prefix(word.size());
      line_ += std::ranges::count(word, '\n');
      if (!is_word && first != '[' && first != ']') continue;
      builder_.set_place("line", line_);
      return word;
    }
    return {};
  }

  double number(std::string_view word) const { return value_of(word, internal::parse_number); }
  std::int64_t integer(std::string_view word) const {
    return value_of(word, internal::parse_integer);
  }

 private:
  static constexpr std::string_view breaks = " \t\n\r,{}[]#\"";

  template <typename Number>
  Number value_of(std::string_view word, std::optional<Number> (*parse)(std::string_view)) const {
    if (word.empty()) builder_.refuse("the file ends, expected more numbers");
    const std::optional<Number> value = parse(word);
    if (!value)
      builder_.refuse(fmt::format("found {}, expected a number", internal::quoted_excerpt(word)));
    return *value;
  }

  std::string_view rest_;
  MeshBuilder& builder_;
  std::size_t line_ = 1;
};

void read_vrml_points(VrmlWords& words, MeshBuilder& builder) {
  for (std::string_view word = words.next(); word != "]"; word = words.next())
    builder.add_vertex(
        {words.number(word), words.number(words.next()), words.number(words.next())});
}

void read_vrml_faces(VrmlWords& words, MeshBuilder& builder) {
  std::vector<std::int64_t> corners;
  for (std::string_view word = words.next(); word != "]"; word = words.next()) {
    if (const std::int64_t index = words.integer(word); index != -1) {
      corners.push_back(index);
      if (std::ssize(corners) > most_corners) builder.check_corner_count(std::ssize(corners));
    } else {
      builder.add_face(corners, 0);
      corners.clear();
    }
  }
  if (!corners.empty()) builder.add_face(corners, 0);
}

// Left out in silence, it would put the mesh in another frame or unit than its author's.
void refuse_vrml_transform(std::string_view field, VrmlWords& words, const MeshBuilder& builder) {
  const bool is_turn = field == "rotation";
  if (!is_turn && field != "translation" && field != "scale" && field != "scaleFactor") return;
  for (int k = 0; k < (is_turn ? 4 : 3); ++k) {
    const double value = words.number(words.next());
    if ((!is_turn || k == 3) && value != (field.starts_with("scale") ? 1 : 0))
      builder.refuse(fmt::format("found a {}, expected a mesh with no transform", field));
  }
}

}  // namespace

void read_vrml(std::string_view text, MeshBuilder& builder) {
  VrmlWords words(text, builder);
  std::array<int, 2> lists{};  // of points, and of faces
  std::string_view before;
  for (std::string_view word = words.next(); !word.empty(); word = words.next()) {
    refuse_vrml_transform(word, words, builder);
    const bool points = word == "point" && before.starts_with("Coordinate");
    before = word;
    if (!points && word != "coordIndex") continue;
    if (++lists[points ? 0 : 1] > 1) builder.refuse("found a second mesh, expected one");
    if (words.next() != "[") builder.refuse(fmt::format("expected [ after {}", word));
    (points ? read_vrml_points : read_vrml_faces)(words, builder);
  }
}

}  // namespace cometnav::shape
