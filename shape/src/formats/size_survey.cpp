// Counts the vertices and faces of a large file as it streams by, so that one past the limits is
// refused before it is loaded. The counts are never too high, and the readers check all again.
#include <algorithm>

#include "cometnav/internal/files.hpp"
#include "cometnav/internal/text.hpp"

#include "formats/readers.hpp"

namespace cometnav::shape {
namespace {

class SizeSurvey {
 public:
  explicit SizeSurvey(MeshBuilder& builder) : builder_(builder) {}

  /// False once the rest of the file can tell no more.
  bool take_block(std::string_view block) {
    constexpr std::size_t longest_line = 1 << 20;
    while (!block.empty() && survey_ != nullptr) {
      const std::size_t end = std::min(block.find('\n'), block.size());
      pending_.append(block.substr(0, end));
      if (end == block.size() && pending_.size() < longest_line) break;
      block.remove_prefix(std::min(end + 1, block.size()));
      if (const std::string_view line = internal::trim(pending_); !line.empty()) {
        (this->*survey_)(line);
        builder_.check_counts(vertices_, faces_);
      }
      pending_.clear();
    }
    return survey_ != nullptr;
  }

 private:
  static std::int64_t take_count(std::string_view& line) {
    return std::max<std::int64_t>(0,
                                  internal::parse_integer(internal::take_word(line)).value_or(0));
  }

  static std::int64_t words_in(std::string_view line) {
    std::int64_t words = 0;
    for (line = line.substr(0, line.find('#')); !internal::take_word(line).empty();) ++words;
    return words;
  }

  void first_line(std::string_view line) {
    std::string_view rest = line;
    const std::string word = internal::lower_case(internal::take_word(rest));
    if (starts_as_vtk(line)) {
      survey_ = &SizeSurvey::vtk;
    } else if (line.starts_with("#VRML")) {
      survey_ = &SizeSurvey::vrml;
    } else if (word == "ply") {
      survey_ = &SizeSurvey::ply;
    } else if (word.ends_with("off")) {
      survey_ = &SizeSurvey::counts;
      if (words_in(rest) > 0) counts(rest);
    } else if (internal::parse_number(word)) {
      survey_ = words_in(line) > 2 ? &SizeSurvey::grid : &SizeSurvey::counts;
      (this->*survey_)(line);
    } else if (!line.starts_with('#')) {
      survey_ = &SizeSurvey::statements;
      statements(line);
    }
  }

  void ply(std::string_view line) {
    const std::string_view keyword = internal::take_word(line);
    if (keyword == "end_header") survey_ = nullptr;
    if (keyword != "element") return;
    const std::string_view name = internal::take_word(line);
    if (name == "vertex") vertices_ = take_count(line);
    if (name == "face") faces_ = take_count(line);
  }

  // OFF, a plate table or an ICQ.
  void counts(std::string_view line) {
    if (line.starts_with('#')) return;
    vertices_ = take_count(line);
    faces_ = take_count(line);
    survey_ = faces_ == 0 ? &SizeSurvey::counted_rows : nullptr;
  }

  // After that many rows comes a plate table's count of plates, or more of an ICQ.
  void counted_rows(std::string_view line) {
    if (line.starts_with('#') || ++rows_ <= vertices_) return;
    if (words_in(line) == 1) faces_ = take_count(line);
    if (words_in(line) > 2 && !line.starts_with('f')) faces_ = 12 * vertices_ * vertices_;
    survey_ = nullptr;
  }

  void grid(std::string_view line) { faces_ += line.starts_with('#') ? 0 : 2; }

  // OBJ or STL.
  void statements(std::string_view line) {
    const std::string_view keyword = internal::take_word(line);
    if (keyword == "v") ++vertices_;
    if (keyword == "f") faces_ += std::max<std::int64_t>(0, words_in(line) - 2);
    if (keyword == "endloop") ++faces_;
  }

  void vtk(std::string_view line) {
    const std::string_view keyword = internal::take_word(line);
    if (keyword == "POINTS") vertices_ = take_count(line);
    if (keyword != "POLYGONS" && keyword != "CELLS") return;
    faces_ = std::max<std::int64_t>(0, take_count(line) - 1);  // there is one offset more
    survey_ = nullptr;
  }

  void vrml(std::string_view line) {
    line = line.substr(0, line.find('#'));
    if (line.find("point") != std::string_view::npos) list_ = 'p';
    if (line.find("coordIndex") != std::string_view::npos) list_ = 'f';
    const std::size_t close = line.find(']');
    line = line.substr(0, close);
    if (list_ == 'f') faces_ += std::ranges::count(line, '-');
    if (list_ == 'p') {
      rows_ += words_in(line);
      vertices_ = rows_ / 3;
    }
    if (close != std::string_view::npos) {
      list_ = 0;
      rows_ = 0;
    }
  }

  MeshBuilder& builder_;
  void (SizeSurvey::*survey_)(std::string_view) = &SizeSurvey::first_line;
  std::string pending_;
  std::int64_t vertices_ = 0;
  std::int64_t faces_ = 0;
  std::int64_t rows_ = 0;
  char list_ = 0;
};

}  // namespace

void check_size_before_loading(MeshBuilder& builder) {
  constexpr std::size_t harmless_bytes = std::size_t{100} << 20;
  constexpr std::size_t greatest_gzip_ratio = 1032;
  const std::filesystem::path& file = builder.file();
  const std::string head = internal::read_head(file, 1024);
  std::error_code error;
  const std::size_t stored_bytes = std::filesystem::file_size(file, error);
  const bool gzipped = internal::is_gzipped(file);
  if (stored_bytes < harmless_bytes / (gzipped ? greatest_gzip_ratio : 1)) return;

  // Text in UTF-16 has zeros too, but every other byte.
  const bool binary = head.find(std::string(4, '\0')) != std::string::npos;
  if (has_binary_stl_length(head, stored_bytes) ||
      (gzipped && binary && mesh_file_ending(file) == ".stl")) {
    return builder.check_counts(0, static_cast<std::int64_t>(stl_facet_count(head)));
  }
  SizeSurvey survey(builder);
  internal::for_each_block(file, [&](std::string_view block) { return survey.take_block(block); });
}

}  // namespace cometnav::shape
