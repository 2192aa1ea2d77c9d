#include <cmath>

#include <fmt/core.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/dsk.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/shape/mesh.hpp"

#include "formats/readers.hpp"

namespace cometnav {
namespace {

constexpr std::string_view known_mesh_formats =
    "an OBJ, PLY, STL, OFF or VRML mesh or a plate table";

bool is_binary_ply(std::string_view bytes) {
  if (!internal::equal_ignoring_case(bytes.substr(0, 3), "ply")) return false;
  std::string_view header = bytes.substr(0, bytes.find("end_header"));
  while (!header.empty()) {
    if (internal::take_word(header) == "format" &&
        internal::take_word(header).starts_with("binary_"))
      return true;
  }
  return false;
}

Mesh welded(Mesh mesh) {
  weld_vertices(mesh);
  return mesh;
}

Mesh read_by_first_word(std::string_view text, detail::MeshBuilder& builder) {
  detail::TextLines lines(text, builder);
  if (!lines.next()) builder.refuse(fmt::format("found no data, expected {}", known_mesh_formats));
  const std::string_view word = lines.word(0);
  if (lines.is("solid")) {
    detail::read_text_stl(lines, builder);
    return welded(builder.finish());
  }
  if (lines.is("ply")) {
    detail::read_ply(lines, builder);
  } else if (internal::lower_case(word).ends_with("off")) {
    detail::read_off(lines, builder);
  } else if (detail::is_obj_statement(lines)) {
    detail::read_obj(lines, builder);
  } else if (internal::parse_number(word)) {
    detail::read_plates(lines, builder);
  } else {
    builder.refuse(
        fmt::format("found {}, expected {}", internal::quoted_excerpt(word), known_mesh_formats));
  }
  return builder.finish();
}

// In a plate table, commas can only be separators.
void blank_out_plate_commas(std::string& text, detail::MeshBuilder& builder) {
  detail::TextLines lines(text, builder);
  if (lines.next() && internal::is_digit(lines.word(0)[0])) std::ranges::replace(text, ',', ' ');
}

}  // namespace

Mesh read_mesh(const std::filesystem::path& file, double metres_per_unit) {
  if (!std::isfinite(metres_per_unit) || metres_per_unit <= 0) {
    throw InputError(file,
                     fmt::format("found a unit of {} m, expected one above zero", metres_per_unit));
  }
  if (internal::has_dsk_signature(file)) return detail::read_dsk_mesh(file);
  detail::MeshBuilder builder(file, metres_per_unit);
  std::string bytes = internal::read_bytes(file);
  if (is_binary_ply(bytes)) return read_by_first_word(bytes, builder);

  const std::string name = internal::lower_case(file.filename().string());
  const bool named_stl = name.ends_with(".stl") || name.ends_with(".stl.gz");
  const auto is_binary = [](std::string_view text) {
    return text.find('\0') != std::string_view::npos;
  };
  if (detail::has_binary_stl_length(bytes) ||
      (named_stl && is_binary(internal::decode_text(bytes.substr(0, 1024))))) {
    detail::read_binary_stl(bytes, builder);
    return welded(builder.finish());
  }
  std::string text = internal::decode_text(std::move(bytes));
  if (is_binary(text))
    throw InputError(file,
                     fmt::format("found unknown binary data, expected {}", known_mesh_formats));
  if (internal::trim(text).starts_with("#VRML")) {
    detail::read_vrml(text, builder);
    return builder.finish();
  }
  blank_out_plate_commas(text, builder);
  return read_by_first_word(text, builder);
}

}  // namespace cometnav
