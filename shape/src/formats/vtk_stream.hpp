// The keywords and numbers of a legacy VTK file. Keywords are always text. In a binary file each
// array follows its keyword's line, with the most significant byte first.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "formats/mesh_builder.hpp"

namespace cometnav::shape {

class VtkStream {
 public:
  /// Takes the three lines of the version, the title and the encoding.
  VtkStream(std::string_view bytes, MeshBuilder& builder);

  /// In lower case, and past any METADATA block; empty at the end.
  std::string keyword();
  /// Whether `wanted` comes next, which is then taken.
  bool take_keyword(std::string_view wanted);
  /// A count on a keyword's line.
  std::int64_t count();

  /// Starts an array of `values` of the named type, if the file can hold so many.
  void begin_array(std::string_view type, std::int64_t values);
  double number();
  std::int64_t index();
  void skip_array(std::string_view type, std::int64_t values);

 private:
  struct Type {
    std::string_view name;
    std::size_t bytes = 0;
    double (*load)(const char*) = nullptr;
  };

  std::string_view take_line();
  std::string_view take_word();
  void skip_metadata();

  std::string_view rest_;
  MeshBuilder& builder_;
  std::size_t line_ = 1;
  bool binary_ = false;
  Type type_;
};

}  // namespace cometnav::shape
