// TetGen: numbered points in NAME.node, and triangles in NAME.face or tetrahedra in NAME.ele. Each
// file starts with its count of rows. The first point's number, 0 or 1, sets the counting.
#include <fmt/format.h>

#include "cometnav/internal/files.hpp"

#include "formats/readers.hpp"

namespace cometnav::shape {
namespace {

// `check_header` is given the first line before the file is loaded.
template <typename CheckHeader, typename ReadRow>
void read_tetgen_rows(const std::filesystem::path& file, MeshBuilder& builder,
                      CheckHeader check_header, ReadRow read_row) {
  builder.set_file(file);
  const std::string head = internal::decode_text(internal::read_head(file, 1 << 16));
  if (TextLines first(std::string_view(head).substr(0, head.rfind('\n')), builder); first.next())
    check_header(first);
  const std::string text = internal::read_text(file);
  TextLines lines(text, builder);
  lines.require_next("a count of rows");
  check_header(lines);
  for (std::int64_t row = 0, rows = lines.integer(0); row < rows; ++row) {
    lines.require_next("as many rows as the first line counts");
    read_row(lines, row);
  }
  lines.require_end();
}

// Returns the first point's number.
int read_tetgen_nodes(const std::filesystem::path& file, MeshBuilder& builder) {
  int first = 0;
  const auto check_header = [&](const TextLines& lines) {
    builder.check_counts(lines.integer(0), 0);
    if (lines.size() > 1 && lines.integer(1) != 3)
      builder.refuse(fmt::format("found points in {} dimensions, expected 3", lines.integer(1)));
  };
  read_tetgen_rows(file, builder, check_header, [&](const TextLines& lines, std::int64_t row) {
    if (row == 0) first = lines.integer(0) == 0 ? 0 : 1;
    if (lines.integer(0) != first + row)
      builder.refuse(fmt::format("found point {}, expected {}", lines.integer(0), first + row));
    builder.add_vertex(lines.vector(1));
  });
  return first;
}

void read_tetgen_faces(const std::filesystem::path& file, MeshBuilder& builder, int first) {
  read_tetgen_rows(
      file, builder, [&](const TextLines& lines) { builder.check_counts(0, lines.integer(0)); },
      [&](const TextLines& lines, std::int64_t /*row*/) {
        builder.add_face(std::array{lines.integer(1), lines.integer(2), lines.integer(3)}, first);
      });
}

// A tetrahedron of ten nodes has its corners first.
void read_tetgen_cells(const std::filesystem::path& file, MeshBuilder& builder, int first) {
  const auto check_header = [&](const TextLines& lines) {
    builder.check_tetrahedra(lines.integer(0));
    if (lines.size() > 1 && lines.integer(1) != 4 && lines.integer(1) != 10)
      builder.refuse(fmt::format("found {} nodes a cell, expected 4 or 10", lines.integer(1)));
  };
  read_tetgen_rows(file, builder, check_header, [&](const TextLines& lines, std::int64_t /*row*/) {
    builder.add_tetrahedron(
        {lines.integer(1), lines.integer(2), lines.integer(3), lines.integer(4)}, first);
  });
}

}  // namespace

bool is_tetgen_name(const std::filesystem::path& file) {
  const std::string ending = mesh_file_ending(file);
  return ending == ".node" || ending == ".face" || ending == ".ele";
}

// Tetrahedra are preferred: a list of faces may hold inner ones, and need not be wound alike.
void read_tetgen(MeshBuilder& builder) {
  const std::filesystem::path named = builder.file();
  const auto nodes = companion_file(named, ".node");
  const auto faces = companion_file(named, ".face");
  const auto cells = companion_file(named, ".ele");
  if (!nodes) builder.refuse("found no .node file of the same name, expected TetGen's points");
  const int first = read_tetgen_nodes(*nodes, builder);
  if (cells && faces != named) return read_tetgen_cells(*cells, builder, first);
  if (faces) return read_tetgen_faces(*faces, builder, first);
  builder.set_file(named);
  builder.refuse("found points alone, expected a .face or .ele file of the same name beside them");
}

}  // namespace cometnav::shape
