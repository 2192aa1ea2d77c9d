// Wavefront OBJ, which is also the layout of PDS's radar shape tables.
#include <fmt/format.h>

#include "cometnav/internal/text.hpp"

#include "formats/readers.hpp"

namespace cometnav::shape {
namespace {

// They say nothing about the surface's shape.
constexpr std::array<std::string_view, 19> ignored_obj_statements = {
    "vt",    "vn",       "vp",       "vc",     "g",         "o",      "s",
    "l",     "p",        "mg",       "usemtl", "mtllib",    "usemap", "maplib",
    "bevel", "c_interp", "d_interp", "lod",    "shadow_obj"};

void read_obj_vertex(const TextLines& lines, MeshBuilder& builder) {
  // After x y z may come a weight, which only curves use, or a colour.
  if (lines.size() == 6 || (lines.size() == 5 && lines.number(4) != 1)) {
    builder.refuse(fmt::format("found {} numbers after v, expected x y z", lines.size() - 1));
  }
  builder.add_vertex(lines.vector(1));
}

// OBJ counts from 1, but some archives' tables of this layout count from 0.
struct ObjCounting {
  bool uses_zero = false;
  bool uses_negative = false;
};

void read_obj_face(const TextLines& lines, MeshBuilder& builder, ObjCounting& counting,
                   std::vector<std::int64_t>& corners) {
  const std::int64_t vertices = std::ssize(builder.vertices_m());
  corners.clear();
  for (std::size_t i = 1; i < lines.size(); ++i) {
    const std::string_view word = lines.word(i);  // v, v/vt, v//vn or v/vt/vn
    const std::int64_t index = lines.integer_in(word.substr(0, word.find('/')));
    if (index < -vertices) {
      builder.refuse(fmt::format("found the vertex index {}, but only {} vertices come before it",
                                 index, vertices));
    }
    counting.uses_zero |= index == 0;
    counting.uses_negative |= index < 0;
    corners.push_back(index < 0 ? vertices + 1 + index : index);
  }
  if (counting.uses_zero && counting.uses_negative)
    builder.refuse("found both the vertex index 0 and negative ones, expected OBJ's count from 1");
  builder.add_face(corners, 0);
}

}  // namespace

bool is_obj_statement(const TextLines& lines) {
  return lines.is("v") || lines.is("f") ||
         std::ranges::any_of(ignored_obj_statements, [&](auto word) { return lines.is(word); });
}

void read_obj(TextLines& lines, MeshBuilder& builder) {
  std::vector<std::int64_t> corners;
  ObjCounting counting;
  do {
    if (lines.is("v")) {
      read_obj_vertex(lines, builder);
    } else if (lines.is("f")) {
      read_obj_face(lines, builder, counting, corners);
    } else if (!is_obj_statement(lines)) {
      builder.refuse("found " + internal::quoted_excerpt(lines.word(0)) +
                     ", expected an OBJ statement such as v or f");
    }
  } while (lines.next());
  if (counting.uses_zero) {
    builder.note("a face uses vertex 0, so vertices are counted from 0 and not from OBJ's 1");
  } else {
    builder.count_from_one();
  }
}

}  // namespace cometnav::shape
