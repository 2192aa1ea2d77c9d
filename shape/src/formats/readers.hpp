// One reader a format. Those of text start with `lines` at the file's first line.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <optional>
#include <string_view>

#include "cometnav/astro/body.hpp"

#include "formats/mesh_builder.hpp"
#include "formats/text_lines.hpp"

namespace cometnav::shape {

bool is_obj_statement(const TextLines& lines);
void read_obj(TextLines& lines, MeshBuilder& builder);
void read_off(TextLines& lines, MeshBuilder& builder);
/// The first line has one or two counts.
void read_plates(TextLines& lines, MeshBuilder& builder);
/// Text or binary.
void read_ply(TextLines& lines, MeshBuilder& builder);
void read_text_stl(TextLines& lines, MeshBuilder& builder);
void read_vrml(std::string_view text, MeshBuilder& builder);

bool starts_as_icq(TextLines lines);
void read_icq(TextLines& lines, MeshBuilder& builder);

/// Whether the line could be a grid's first row, or the names of its columns.
bool starts_as_radius_grid(const TextLines& lines);
/// Returns false if nothing gave the direction of the longitudes, and east was taken.
bool read_radius_grid(TextLines& lines, MeshBuilder& builder,
                      std::optional<LongitudeDirection> direction);

bool starts_as_vtk(std::string_view bytes);
bool is_binary_vtk(std::string_view bytes);
void read_vtk(std::string_view bytes, MeshBuilder& builder);

/// TetGen's files are told by their endings, which is also how they find each other.
bool is_tetgen_name(const std::filesystem::path& file);
void read_tetgen(MeshBuilder& builder);

/// Refuses a large file that is past the limits, without loading it.
void check_size_before_loading(MeshBuilder& builder);

/// Whether the length is just what the count of facets calls for; "solid" at the start says
/// nothing.
bool has_binary_stl_length(std::string_view head, std::size_t length);
std::size_t stl_facet_count(std::string_view head);
void read_binary_stl(std::string_view bytes, MeshBuilder& builder);

/// A DSK states its unit, and is not read as one string.
Mesh read_dsk_mesh(const std::filesystem::path& file);

/// In lower case, with its dot, and before any ".gz".
std::string mesh_file_ending(const std::filesystem::path& file);
/// The file with the same stem and this ending, in any letter case, gzipped or not.
std::optional<std::filesystem::path> companion_file(const std::filesystem::path& file,
                                                    std::string_view ending);

template <typename Number>
Number load_number(const char* bytes, std::endian order) {
  std::array<char, sizeof(Number)> copy;
  std::copy_n(bytes, copy.size(), copy.begin());
  if (order != std::endian::native) std::ranges::reverse(copy);
  return std::bit_cast<Number>(copy);
}

}  // namespace cometnav::shape
