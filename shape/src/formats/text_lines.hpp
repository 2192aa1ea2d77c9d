// The lines of a text mesh as words, without blank lines and `#` comments. A backslash at the end
// of a line joins it to the next. It keeps the builder's place at the current line.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include <Eigen/Core>

#include "formats/mesh_builder.hpp"

namespace cometnav::shape {

class TextLines {
 public:
  TextLines(std::string_view text, MeshBuilder& builder) : rest_(text), builder_(&builder) {}

  /// False at the end of the text.
  bool next();
  /// As next, but refuses a file that ends without `wanted`.
  void require_next(std::string_view wanted);
  /// Refuses a file with more lines than its counts declare.
  void require_end();

  std::size_t size() const { return words_.size(); }
  /// These refuse a line that is too short.
  std::string_view word(std::size_t i) const;
  double number(std::size_t i) const;
  std::int64_t integer(std::size_t i) const { return integer_in(word(i)); }
  Eigen::Vector3d vector(std::size_t first) const;

  std::int64_t integer_in(std::string_view text) const;
  /// Whether the first word is `keyword`, in any letter case.
  bool is(std::string_view keyword) const;
  /// All that follows the current line.
  std::string_view rest() const { return rest_; }

 private:
  std::string_view rest_;
  MeshBuilder* builder_;
  std::size_t line_ = 0;
  std::vector<std::string_view> words_;
};

}  // namespace cometnav::shape
