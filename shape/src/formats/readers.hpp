// One reader a format. Those of text start with `lines` at the file's first line.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <string_view>

#include "formats/mesh_builder.hpp"
#include "formats/text_lines.hpp"

namespace cometnav::detail {

bool is_obj_statement(const TextLines& lines);
void read_obj(TextLines& lines, MeshBuilder& builder);
void read_off(TextLines& lines, MeshBuilder& builder);
void read_plates(TextLines& lines, MeshBuilder& builder);
/// Text or binary.
void read_ply(TextLines& lines, MeshBuilder& builder);
void read_text_stl(TextLines& lines, MeshBuilder& builder);
void read_vrml(std::string_view text, MeshBuilder& builder);

/// Whether the length is just what the count of facets calls for; "solid" at the start says
/// nothing.
bool has_binary_stl_length(std::string_view bytes);
void read_binary_stl(std::string_view bytes, MeshBuilder& builder);

/// A DSK states its unit, and is not read as one string.
Mesh read_dsk_mesh(const std::filesystem::path& file);

template <typename Number>
Number load_number(const char* bytes, std::endian order) {
  std::array<char, sizeof(Number)> copy;
  std::copy_n(bytes, copy.size(), copy.begin());
  if (order != std::endian::native) std::ranges::reverse(copy);
  return std::bit_cast<Number>(copy);
}

}  // namespace cometnav::detail
