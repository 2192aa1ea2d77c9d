// The catalogues' own files, which have no header. The places of their cells are from the ReadMe
// files of CDS I/239 and I/259, and from GAVO's table ppmxl.main.
#include <algorithm>
#include <array>

#include "cometnav/internal/text.hpp"

#include "catalogues/readers.hpp"
#include "catalogues/text_lines.hpp"

namespace cometnav::imaging {
namespace {

struct NativeCell {
  std::size_t index;
  CatalogueColumn column;
};

struct NativeLayout {
  const char* format;
  std::vector<NativeCell> cells;
};

constexpr double hipparcos_epoch_yr = 1991.25;

NativeLayout hipparcos_layout(const char* format, const char* id) {
  return {format,
          {{1, {id}},
           {5, {"Vmag"}},
           {8, {"RAdeg", "deg", hipparcos_epoch_yr}},
           {9, {"DEdeg"}},
           {11, {"Plx"}},
           {12, {"pmRA"}},
           {13, {"pmDE"}},
           {32, {"BTmag"}},
           {34, {"VTmag"}}}};
}

std::optional<NativeLayout> native_layout_of(std::string_view line) {
  const auto cells = std::ranges::count(line, '|') + 1;
  const bool starts_with_tyc =
      line.size() > 14 && line[4] == ' ' && line[10] == ' ' && line[12] == '|';
  if (line.starts_with("H|") && cells == 78) return hipparcos_layout("Hipparcos", "HIP");
  if (line.starts_with("T|") && cells == 58) return hipparcos_layout("Tycho", "TYC");
  if (starts_with_tyc && cells == 32) {  // stars with no mean position have the observed one
    return NativeLayout{"Tycho-2",
                        {{0, {"TYC"}},
                         {2, {"RAmdeg"}},
                         {3, {"DEmdeg"}},
                         {4, {"pmRA"}},
                         {5, {"pmDE"}},
                         {17, {"BTmag"}},
                         {19, {"VTmag"}},
                         {24, {"RAdeg"}},
                         {25, {"DEdeg"}}}};
  }
  if (starts_with_tyc && cells == 18) {
    return NativeLayout{"Tycho-2 supplement",
                        {{0, {"TYC"}},
                         {2, {"RAdeg", "deg", hipparcos_epoch_yr}},
                         {3, {"DEdeg"}},
                         {4, {"pmRA"}},
                         {5, {"pmDE"}},
                         {11, {"BTmag"}},
                         {13, {"VTmag"}}}};
  }
  if ((cells == 25 || cells == 27) && internal::parse_integer(line.substr(0, line.find('|')))) {
    return NativeLayout{"PPMXL",
                        {{0, {"ipix"}},
                         {1, {"RAJ2000"}},
                         {2, {"DEJ2000"}},
                         {5, {"pmRA", "deg/yr"}},
                         {6, {"pmDE", "deg/yr"}},
                         {12, {"Jmag"}},
                         {18, {"b1mag"}},
                         {19, {"b2mag"}},
                         {20, {"r1mag"}},
                         {21, {"r2mag"}},
                         {22, {"imag"}}}};
  }
  return std::nullopt;
}

}  // namespace

bool is_native_catalogue(std::string_view head) {
  const std::vector<std::string_view> first = first_lines(head, 1);
  return !first.empty() && native_layout_of(first[0]);
}

void read_native_catalogue(std::string_view head, CatalogueImport& import) {
  const std::string_view first = first_lines(head, 1).at(0);
  const NativeLayout layout = native_layout_of(first).value();
  const std::size_t count = std::ranges::count(first, '|') + 1;
  std::vector<CatalogueColumn> columns(count);
  for (const NativeCell& cell : layout.cells) columns[cell.index] = cell.column;
  import.summary.format = layout.format;
  StarRows stars(std::move(columns), import);
  SeparatedRow row(import.file, '|');
  for_each_line(import.file, [&](std::string_view line, std::size_t number) {
    if (line.starts_with('#')) return;
    row.assign(line, number);
    row.require_cells(count);
    stars.add(row);
  });
}

}  // namespace cometnav::imaging
