#include "formats/ply_header.hpp"

#include <algorithm>
#include <array>

#include "cometnav/internal/text.hpp"

namespace cometnav::shape {
namespace {

PlyType read_ply_type(std::string_view word, const MeshBuilder& builder) {
  // The two names of each, in the order of PlyType.
  constexpr std::array<std::string_view, 20> names = {
      "char",   "int8",   "uchar", "uint8",   "short",  "int16",  "ushort",
      "uint16", "int",    "int32", "uint",    "uint32", "long",   "int64",
      "ulong",  "uint64", "float", "float32", "double", "float64"};
  const auto* found = std::ranges::find(names, internal::lower_case(word));
  if (found == names.end()) {
    builder.refuse("found " + internal::quoted_excerpt(word) +
                   ", expected a PLY type such as float or int");
  }
  return static_cast<PlyType>((found - names.begin()) / 2);
}

std::optional<std::endian> read_ply_format(const TextLines& lines, const MeshBuilder& builder) {
  const std::string format = internal::lower_case(lines.word(1));
  if (format == "ascii") return std::nullopt;
  if (format == "binary_little_endian") return std::endian::little;
  if (format == "binary_big_endian") return std::endian::big;
  builder.refuse("found " + internal::quoted_excerpt(format) +
                 ", expected ascii, binary_little_endian or binary_big_endian");
}

PlyElement read_ply_element(const TextLines& lines, const MeshBuilder& builder) {
  const std::string name = internal::lower_case(lines.word(1));
  PlyElement element{.count = lines.integer(2)};
  if (name == "vertex") element.kind = PlyElement::Kind::vertex;
  if (name == "face") element.kind = PlyElement::Kind::face;
  if (element.count < 0) builder.refuse("found a negative count, expected 0 or more");
  builder.check_counts(name == "vertex" ? element.count : 0, name == "face" ? element.count : 0);
  return element;
}

PlyProperty read_ply_property(const TextLines& lines, const MeshBuilder& builder,
                              PlyElement::Kind kind) {
  const bool list = internal::equal_ignoring_case(lines.word(1), "list");
  PlyProperty property{.type = read_ply_type(lines.word(list ? 3 : 1), builder)};
  if (list) property.count_type = read_ply_type(lines.word(2), builder);
  const std::string name = internal::lower_case(lines.word(list ? 4 : 2));
  if (kind == PlyElement::Kind::vertex && !list && (name == "x" || name == "y" || name == "z")) {
    property.role = static_cast<PlyProperty::Role>(name[0] - 'x');
  }
  if (kind == PlyElement::Kind::face && list &&
      (name == "vertex_indices" || name == "vertex_index")) {
    property.role = PlyProperty::Role::corners;
  }
  return property;
}

void check_ply_roles(const PlyElement& element, const MeshBuilder& builder) {
  using enum PlyProperty::Role;
  const auto has = [&](PlyProperty::Role role) {
    return std::ranges::count(element.properties, role, &PlyProperty::role) == 1;
  };
  if (element.kind == PlyElement::Kind::vertex && !(has(x) && has(y) && has(z))) {
    builder.refuse("expected the vertex element to have one each of x, y and z");
  }
  if (element.kind == PlyElement::Kind::face && element.count > 0 && !has(corners)) {
    builder.refuse("expected the face element to have one list named vertex_indices");
  }
}

}  // namespace

PlyHeader read_ply_header(TextLines& lines, const MeshBuilder& builder) {
  PlyHeader header;
  bool has_format = false;
  for (lines.require_next("a format"); !lines.is("end_header"); lines.require_next("end_header")) {
    if (lines.is("format")) {
      header.byte_order = read_ply_format(lines, builder);
      has_format = true;
    } else if (lines.is("element")) {
      header.elements.push_back(read_ply_element(lines, builder));
    } else if (lines.is("property") && !header.elements.empty()) {
      PlyElement& element = header.elements.back();
      element.properties.push_back(read_ply_property(lines, builder, element.kind));
    } else if (!lines.is("comment") && !lines.is("obj_info")) {
      builder.refuse("found " + internal::quoted_excerpt(lines.word(0)) +
                     ", expected format, element, its property, comment or end_header");
    }
  }
  if (!has_format) builder.refuse("the header ends with no format line");
  for (const PlyElement& element : header.elements) check_ply_roles(element, builder);
  return header;
}

}  // namespace cometnav::shape
