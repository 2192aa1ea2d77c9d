#include <cmath>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/dsk.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/shape/mesh_file.hpp"

#include "formats/readers.hpp"

namespace cometnav {
namespace {

constexpr std::string_view known_mesh_formats =
    "an OBJ, PLY, STL, OFF, VRML, legacy VTK, TetGen or ICQ mesh, a plate table or a "
    "latitude-longitude grid";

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

class MeshFileReader {
 public:
  explicit MeshFileReader(const ShapeFile& shape)
      : shape_(shape), builder_(shape.file, shape.metres_per_unit) {}

  MeshFile read() && {
    if (internal::has_dsk_signature(shape_.file)) {
      read_.format = "DSK";
      read_.mesh = shape::read_dsk_mesh(shape_.file);
    } else {
      read_.format = read_any();
      read_.mesh = builder_.finish();
      if (read_.format == "STL") weld_vertices(read_.mesh);
    }
    if (shape_.longitudes && read_.format != grid_format)
      builder_.note("the direction of longitudes is not used, since the file holds x, y and z");
    read_.notes = builder_.notes();
    return std::move(read_);
  }

 private:
  static constexpr std::string_view grid_format = "latitude-longitude grid";

  // Each of these returns the format's name.
  std::string_view read_any() {
    if (shape::is_tetgen_name(shape_.file)) {
      shape::read_tetgen(builder_);
      return "TetGen";
    }
    shape::check_size_before_loading(builder_);
    std::string bytes = internal::read_bytes(shape_.file);
    if (is_binary_ply(bytes)) return read_by_first_word(bytes);
    const auto is_binary = [](std::string_view text) {
      return text.find('\0') != std::string_view::npos;
    };
    if (!shape::is_binary_vtk(bytes)) {
      if (shape::has_binary_stl_length(bytes, bytes.size()) ||
          (shape::mesh_file_ending(shape_.file) == ".stl" &&
           is_binary(internal::decode_text(bytes.substr(0, 1024))))) {
        shape::read_binary_stl(bytes, builder_);
        return "STL";
      }
      bytes = internal::decode_text(std::move(bytes));
      if (is_binary(bytes))
        builder_.refuse(fmt::format("found unknown binary data, expected {}", known_mesh_formats));
    }
    if (shape::starts_as_vtk(bytes)) {
      shape::read_vtk(bytes, builder_);
      return "VTK";
    }
    if (internal::trim(bytes).starts_with("#VRML")) {
      shape::read_vrml(bytes, builder_);
      return "VRML";
    }
    blank_out_separators(bytes);
    return read_by_first_word(bytes);
  }

  std::string_view read_by_first_word(std::string_view text) {
    shape::TextLines lines(text, builder_);
    if (!lines.next())
      builder_.refuse(fmt::format("found no data, expected {}", known_mesh_formats));
    const auto read_as = [&](std::string_view format, auto reader) {
      reader(lines, builder_);
      return format;
    };
    const std::string_view word = lines.word(0);
    if (lines.is("solid")) return read_as("STL", shape::read_text_stl);
    if (lines.is("ply")) return read_as("PLY", shape::read_ply);
    if (internal::lower_case(word).ends_with("off")) return read_as("OFF", shape::read_off);
    if (shape::is_obj_statement(lines)) return read_as("OBJ", shape::read_obj);
    if (shape::starts_as_radius_grid(lines)) {
      read_.may_be_mirrored = !shape::read_radius_grid(lines, builder_, shape_.longitudes);
      return grid_format;
    }
    if (!internal::parse_number(word)) {
      builder_.refuse(
          fmt::format("found {}, expected {}", internal::quoted_excerpt(word), known_mesh_formats));
    }
    if (shape::starts_as_icq(lines)) return read_as("ICQ", shape::read_icq);
    return read_as("plate table", shape::read_plates);
  }

  // Leaves a table of numbers with blanks alone between its cells. A decimal comma between blanks
  // stays, to be refused, since as a separator it would cut a radius short.
  void blank_out_separators(std::string& text) {
    shape::TextLines lines(text, builder_);
    if (!lines.next()) return;
    std::string_view cell = lines.word(0);
    if (cell.starts_with('"')) cell.remove_prefix(1);
    if (!internal::parse_number(cell.substr(0, cell.find_first_of(",;\""))) &&
        !shape::starts_as_radius_grid(lines))
      return;
    bool semicolons = false;
    bool commas = lines.size() < 3;
    for (std::size_t k = 0; k < lines.size(); ++k) {
      const std::string_view word = lines.word(k);
      const std::size_t comma = word.find(',');
      semicolons |= word.find(';') != std::string_view::npos;
      commas |= comma != std::string_view::npos &&
                (comma + 1 == word.size() || !internal::is_digit(word[comma + 1]));
    }
    if (semicolons || commas) std::ranges::replace(text, ',', semicolons ? '.' : ' ');
    std::ranges::replace(text, ';', ' ');
    std::ranges::replace(text, '"', ' ');
  }

  const ShapeFile& shape_;
  shape::MeshBuilder builder_;
  MeshFile read_;
};

}  // namespace

MeshFile read_mesh_file(const ShapeFile& shape) {
  if (!std::isfinite(shape.metres_per_unit) || shape.metres_per_unit <= 0) {
    throw InputError(shape.file, fmt::format("found a unit of {} m, expected one above zero",
                                             shape.metres_per_unit));
  }
  return MeshFileReader(shape).read();
}

Mesh read_mesh(const std::filesystem::path& file, double metres_per_unit) {
  MeshFile read = read_mesh_file({.file = file, .metres_per_unit = metres_per_unit});
  if (read.may_be_mirrored) {
    throw InputError(file,
                     "does not state whether its longitudes grow to the east or the west; give "
                     "the direction to read_mesh_file");
  }
  return std::move(read.mesh);
}

}  // namespace cometnav
