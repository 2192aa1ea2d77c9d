// Legacy VTK, as POLYDATA or an UNSTRUCTURED_GRID. The values at points and cells are not read.
#include <utility>

#include <fmt/format.h>

#include "cometnav/internal/input_limits.hpp"
#include "cometnav/internal/text.hpp"

#include "formats/readers.hpp"
#include "formats/vtk_stream.hpp"

namespace cometnav::shape {
namespace {

// VTK's own numbers. Those below a triangle are points and lines.
enum VtkCellType : std::int64_t {
  vtk_line = 3,
  vtk_triangle = 5,
  vtk_strip = 6,
  vtk_polygon = 7,
  vtk_quad = 9,
  vtk_tetrahedron = 10,
  vtk_quadratic_tetrahedron = 24
};

struct VtkCells {
  std::vector<std::uint32_t> starts{0};  // and the end of the last
  std::vector<std::uint32_t> corners;

  std::size_t size() const { return starts.size() - 1; }
};

class VtkReader {
 public:
  VtkReader(std::string_view bytes, MeshBuilder& builder)
      : stream_(bytes, builder), builder_(builder) {}

  void read() {
    if (!stream_.take_keyword("dataset")) builder_.refuse("expected DATASET");
    if (const std::string kind = stream_.keyword();
        kind != "polydata" && kind != "unstructured_grid") {
      builder_.refuse("found the dataset " + internal::quoted_excerpt(kind) +
                      ", expected POLYDATA or UNSTRUCTURED_GRID");
    }
    for (std::string keyword = stream_.keyword();
         !keyword.empty() && keyword != "point_data" && keyword != "cell_data";
         keyword = stream_.keyword()) {
      read_section(keyword);
    }
    if (left_out_ > 0)
      builder_.note(fmt::format("{} cells that are points or lines are left out", left_out_));
  }

 private:
  void read_section(const std::string& keyword) {
    if (keyword == "points") return read_points();
    if (keyword == "field") return skip_field();
    if (keyword == "cells") return read_typed_cells();
    if (keyword != "polygons" && keyword != "triangle_strips" && keyword != "lines" &&
        keyword != "vertices") {
      builder_.refuse("found " + internal::quoted_excerpt(keyword) +
                      ", expected a VTK keyword such as POINTS or POLYGONS");
    }
    const VtkCellType type = keyword == "polygons"          ? vtk_polygon
                             : keyword == "triangle_strips" ? vtk_strip
                                                            : vtk_line;
    const VtkCells cells = read_cells();
    for (std::size_t k = 0; k < cells.size(); ++k) add_cell(cells, k, type);
  }

  void read_points() {
    if (!builder_.vertices_m().empty()) builder_.refuse("found POINTS again, expected one mesh");
    const std::int64_t count = stream_.count();
    builder_.check_counts(count, 0);
    stream_.begin_array(stream_.keyword(), 3 * count);
    for (std::int64_t k = 0; k < count; ++k)
      builder_.add_vertex({stream_.number(), stream_.number(), stream_.number()});
  }

  void skip_field() {
    stream_.keyword();  // its name
    for (std::int64_t arrays = stream_.count(); arrays > 0; --arrays) {
      if (stream_.keyword() == "null_array") continue;
      const std::int64_t components = stream_.count();
      const std::int64_t tuples = stream_.count();
      stream_.skip_array(stream_.keyword(), components * tuples);
    }
  }

  // Before version 5 each cell follows its count of corners. Since then there are two arrays.
  VtkCells read_cells() {
    const std::int64_t count = stream_.count();
    const std::int64_t values = stream_.count();
    builder_.check_counts(0, std::max<std::int64_t>(0, count - 1));
    if (std::cmp_greater(values, 5 * internal::most_mesh_faces)) {
      builder_.refuse(fmt::format("found cells of {} values, expected at most {}, the limit",
                                  values, 5 * internal::most_mesh_faces));
    }
    VtkCells cells;
    const auto take = [&](std::vector<std::uint32_t>& into, std::int64_t many) {
      for (; many > 0; --many) into.push_back(static_cast<std::uint32_t>(stream_.index()));
    };
    if (stream_.take_keyword("offsets")) {
      stream_.begin_array(stream_.keyword(), count);
      if (count > 0) cells.starts.clear();
      take(cells.starts, count);
      if (!stream_.take_keyword("connectivity")) builder_.refuse("expected CONNECTIVITY");
      stream_.begin_array(stream_.keyword(), values);
      take(cells.corners, values);
      if (cells.starts[0] != 0 || cells.starts.back() != values ||
          !std::ranges::is_sorted(cells.starts))
        builder_.refuse(fmt::format("expected OFFSETS that rise from 0 to {}", values));
      return cells;
    }
    stream_.begin_array("int", values);
    std::int64_t left = values;
    for (std::int64_t k = 0; k < count && left >= 0; ++k) {
      const std::int64_t corners = stream_.index();
      left -= 1 + corners;
      if (left >= 0) take(cells.corners, corners);
      cells.starts.push_back(static_cast<std::uint32_t>(cells.corners.size()));
    }
    if (left != 0)
      builder_.refuse(
          fmt::format("expected the {} cells to hold the {} values declared", count, values));
    return cells;
  }

  void read_typed_cells() {
    const VtkCells cells = read_cells();
    if (!stream_.take_keyword("cell_types") || std::cmp_not_equal(stream_.count(), cells.size()))
      builder_.refuse(fmt::format("expected CELL_TYPES {}", cells.size()));
    stream_.begin_array("int", static_cast<std::int64_t>(cells.size()));
    for (std::size_t k = 0; k < cells.size(); ++k) add_cell(cells, k, stream_.index());
  }

  void add_cell(const VtkCells& cells, std::size_t k, std::int64_t type) {
    builder_.set_place("cell", k + 1);
    corners_.assign(cells.corners.begin() + cells.starts[k],
                    cells.corners.begin() + cells.starts[k + 1]);
    const std::vector<std::int64_t>& at = corners_;
    if (type < vtk_triangle) {
      ++left_out_;
    } else if (type == vtk_triangle || type == vtk_polygon || type == vtk_quad) {
      builder_.add_face(at, 0);
    } else if (type == vtk_strip) {
      // Every other triangle is wound backwards, and a strip turns a corner by repeating a vertex.
      for (std::size_t i = 2; i < at.size(); ++i) {
        if (at[i] != at[i - 1] && at[i] != at[i - 2] && at[i - 1] != at[i - 2])
          builder_.add_face(std::array{at[i - 2 + i % 2], at[i - 1 - i % 2], at[i]}, 0);
      }
    } else if ((type == vtk_tetrahedron || type == vtk_quadratic_tetrahedron) && at.size() >= 4) {
      builder_.add_tetrahedron({at[0], at[1], at[2], at[3]}, 0);
    } else {
      builder_.refuse(
          fmt::format("found a cell of type {} with {} corners, expected a polygon, a "
                      "triangle strip or a tetrahedron",
                      type, at.size()));
    }
  }

  VtkStream stream_;
  MeshBuilder& builder_;
  std::vector<std::int64_t> corners_;
  std::size_t left_out_ = 0;
};

}  // namespace

bool starts_as_vtk(std::string_view bytes) {
  constexpr std::string_view signature = "# vtk datafile";
  return internal::equal_ignoring_case(bytes.substr(0, signature.size()), signature);
}

bool is_binary_vtk(std::string_view bytes) {
  if (!starts_as_vtk(bytes)) return false;
  for (int line = 0; line < 2 && !bytes.empty(); ++line)
    bytes.remove_prefix(std::min(bytes.find('\n'), bytes.size() - 1) + 1);
  return internal::equal_ignoring_case(internal::take_word(bytes), "binary");
}

void read_vtk(std::string_view bytes, MeshBuilder& builder) {
  VtkReader(bytes, builder).read();
}

}  // namespace cometnav::shape
