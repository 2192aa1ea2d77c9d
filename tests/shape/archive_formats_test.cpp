// The formats of planetary archives and of meshing programs, held against volumes in closed form.
#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "cometnav/astro/units.hpp"
#include "cometnav/shape/check.hpp"
#include "cometnav/shape/mass_properties.hpp"
#include "cometnav/shape/mesh_file.hpp"

#include "support/saved_as.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

using testing::Contains;
using testing::HasSubstr;

MeshFile mesh_file_of(std::string_view bytes, std::optional<LongitudeDirection> longitudes = {}) {
  return read_mesh_file(
      {.file = test::Scratch().write("shape.tab", bytes), .longitudes = longitudes});
}

std::string mesh_refusal(std::string_view bytes) {
  return test::error_of([&] { mesh_file_of(bytes); });
}

void expect_solid(const Mesh& mesh, double volume_m3, const Eigen::Vector3d& centroid_m,
                  double tolerance = 1e-9) {
  EXPECT_EQ(check_mesh(mesh).describe(), "closed and facing outwards");
  const MassProperties mass = mass_properties(mesh);
  EXPECT_NEAR(mass.volume_m3 / volume_m3, 1, tolerance);
  EXPECT_LT((mass.centroid_m - centroid_m).norm(), tolerance * std::cbrt(volume_m3));
}

TEST(ObjTables, MayCountVerticesFromZero) {
  const std::string vertices = "v 0 0 0\nv 1 0 0\nv 0 2 0\nv 0 0 3\n";
  const MeshFile read = mesh_file_of(vertices + "f 1 2 3\nf 0 2 1\nf 0 1 3\nf 0 3 2\n");
  expect_solid(read.mesh, 1, {0.25, 0.5, 0.75});
  EXPECT_THAT(read.notes, Contains(HasSubstr("counted from 0")));
  EXPECT_THAT(mesh_refusal(vertices + "f 0 1 2\nf 1 2 4\n"),
              HasSubstr("line 6: found the vertex index 4"));
  EXPECT_THAT(mesh_refusal(vertices + "f 0 1 -1\n"), HasSubstr("negative"));
}

// A box of 2 by 4 by 6 about (1, 0, 0). Each side is its first corner and its two directions.
std::string icq_box(int q, double last_side_off = 0) {
  using Vector = Eigen::Vector3d;
  const Vector x(2, 0, 0);
  const Vector y(0, 4, 0);
  const Vector z(0, 0, 6);
  const std::array<std::array<Vector, 3>, 6> sides{{{y + z, x, -y},
                                                    {z, x, -z},
                                                    {y + z, -y, -z},
                                                    {x + y + z, -x, -z},
                                                    {x + z, y, -z},
                                                    {Vector(0, 0, last_side_off), x, y}}};
  std::string text = fmt::format("{:12}\n", q);
  for (const auto& [corner, along, down] : sides) {
    for (int k = 0; k < (q + 1) * (q + 1); ++k) {
      const std::div_t place = std::div(k, q + 1);
      const Vector vertex = corner + (along * place.rem + down * place.quot) / q - (y + z) / 2;
      text += fmt::format("{:12.6f}{:12.6f}{:12.6f}\n", vertex.x(), vertex.y(), vertex.z());
    }
  }
  return text;
}

TEST(Icq, JoinsItsSixSides) {
  for (const int q : {1, 2, 8}) {
    const MeshFile read = mesh_file_of(icq_box(q));
    EXPECT_EQ(read.format, "ICQ");
    EXPECT_EQ(std::ssize(read.mesh.vertices_m), 6 * q * q + 2);
    expect_solid(read.mesh, 48, {1, 0, 0});
  }
  expect_solid(mesh_file_of(icq_box(4, 1e-6)).mesh, 48, {1, 0, 0}, 1e-6);
  const std::string rows = icq_box(4).substr(13);
  expect_solid(mesh_file_of("4\n" + test::with_line_ends(rows, " 1.02\n")).mesh, 48, {1, 0, 0});
  EXPECT_THAT(mesh_refusal(icq_box(4, 1)), HasSubstr("apart along their edges"));
  EXPECT_THAT(mesh_refusal("8\n" + rows), HasSubstr("the 486 vertices of an ICQ of 8"));
  EXPECT_THAT(mesh_refusal("2\n" + rows), HasSubstr("more lines"));
}

// A sphere of radius 10 about (1, 2, 3), as seen from the origin.
std::string grid_of_sphere(std::string_view row_format, int first_longitude, bool cell_centres,
                           double east = 1) {
  const Eigen::Vector3d centre(1, 2, 3);
  const int inset = cell_centres ? 2 : 0;
  std::string text;
  for (int latitude = -90 + inset; latitude <= 90; latitude += 4) {
    for (int longitude = first_longitude + inset; longitude <= first_longitude + 360;
         longitude += 4) {
      const double across = std::cos(radians(latitude));
      const double along = centre.dot(Eigen::Vector3d(across * std::cos(radians(longitude)),
                                                      across * std::sin(radians(east * longitude)),
                                                      std::sin(radians(latitude))));
      text += fmt::format(fmt::runtime(row_format), latitude, longitude,
                          along + std::sqrt(100 - centre.squaredNorm() + along * along));
    }
  }
  return text;
}

void expect_sphere(const Mesh& mesh, double y_m = 2) {
  expect_solid(mesh, 4000 * std::numbers::pi / 3, {1, y_m, 3}, 0.003);
}

TEST(RadiusGrid, IsReadInEitherOrderOfColumnsAndEitherLayout) {
  for (const std::string& text :
       {grid_of_sphere("{0} {1} {2}\n", 0, false), grid_of_sphere("{1} {0} {2}\r\n", 0, false),
        grid_of_sphere("{0},{1},{2}\n", -180, false), grid_of_sphere("{1} {0} {2} 17\n", 0, true),
        "Longitude,Latitude,Radius\n" + grid_of_sphere("{1},{0},{2}\n", 0, false)}) {
    SCOPED_TRACE(text.substr(0, 60));
    expect_sphere(mesh_file_of(text, LongitudeDirection::east).mesh);
  }
}

TEST(RadiusGrid, ADecimalCommaNeverCutsARadiusShort) {
  const auto with_commas = [](std::string_view row_format) {
    std::string text = grid_of_sphere(row_format, 0, false);
    std::ranges::replace(text, '.', ',');
    return text;
  };
  expect_sphere(mesh_file_of(with_commas("\"{0}\";{1};{2}\n")).mesh);
  EXPECT_THAT(mesh_refusal(with_commas("{0} {1} {2}\n")), HasSubstr("expected a finite number"));
}

TEST(RadiusGrid, NeverGuessesTheDirectionOfLongitudeInSilence) {
  const std::string west = grid_of_sphere("{0} {1} {2}\n", 0, false, -1);
  const MeshFile told = mesh_file_of(west, LongitudeDirection::west);
  expect_sphere(told.mesh);
  EXPECT_THAT(told.notes, testing::IsEmpty());
  expect_sphere(mesh_file_of("lat west_lon r\n" + west).mesh);

  const test::Scratch scratch;
  const std::filesystem::path file = scratch.write("grid.tab", west);
  const LoadedShape guessed = load_shape(ShapeFile{file});
  expect_sphere(guessed.mesh, -2);
  EXPECT_THAT(guessed.repairs(), HasSubstr("mirrored"));
  EXPECT_THAT(test::error_of([&] { read_mesh(file, 1); }), HasSubstr("east or the west"));
  expect_sphere(load_shape(read_body(scratch.write(
                               "b.yaml", "shape: {file: grid.tab, unit: m, longitudes: west}")))
                    .mesh);
  scratch.write("GRID.LBL", "NAME = LONGITUDE\nPOSITIVE_LONGITUDE_DIRECTION = \"WEST\"\nEND\n");
  expect_sphere(read_mesh(file, 1));
}

TEST(RadiusGrid, MustCoverTheBody) {
  const std::string whole = grid_of_sphere("{0} {1} {2}\n", 0, true);
  const std::size_t row = whole.find("\n0 10 ");
  EXPECT_THAT(mesh_refusal(whole.substr(0, row)), HasSubstr("no latitude between 0 and 90"));
  EXPECT_THAT(mesh_refusal(whole.substr(0, row) + whole.substr(whole.find('\n', row + 1))),
              HasSubstr("no radius at latitude 0, longitude 10"));
  EXPECT_THAT(mesh_refusal("10 20 5\n10 30 5\n"), HasSubstr("all the way round"));
  EXPECT_THAT(mesh_refusal("10 200 5\n10 300 -999\n"), HasSubstr("line 2"));
}

// A unit cube: its corners, its sides, and five tetrahedra of either handedness that fill it.
const std::vector<int> cube_points{0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0,
                                   0, 0, 1, 1, 0, 1, 1, 1, 1, 0, 1, 1};
const std::vector<int> cube_sides{0, 3, 2, 1, 4, 5, 6, 7, 0, 1, 5, 4,
                                  1, 2, 6, 5, 2, 3, 7, 6, 3, 0, 4, 7};
const std::vector<int> cube_cells{0, 1, 3, 4, 2, 1, 3, 6, 5, 1, 4, 6, 7, 3, 4, 6, 1, 3, 4, 6};

void expect_unit_cube(const Mesh& mesh) {
  EXPECT_EQ(mesh.faces.size(), 12U);
  expect_solid(mesh, 1, Eigen::Vector3d::Constant(0.5));
}

template <typename Number>
std::string vtk_array(const std::vector<int>& values, bool binary) {
  std::string bytes;
  for (const int value : values) {
    const auto stored = std::bit_cast<std::array<char, sizeof(Number)>>(static_cast<Number>(value));
    bytes += binary ? std::string(stored.rbegin(), stored.rend()) : fmt::format("{} ", value);
  }
  return bytes + "\n";
}

std::vector<int> counted_by_fours(const std::vector<int>& corners) {
  std::vector<int> counted;
  for (std::size_t k = 0; k < corners.size(); ++k) {
    if (k % 4 == 0) counted.push_back(4);
    counted.push_back(corners[k]);
  }
  return counted;
}

std::string vtk_start(std::string_view dataset, bool binary) {
  return fmt::format(
             "# vtk DataFile Version 4.2\n\n{}\nDATASET {}\nFIELD FieldData 1\nTIME 1 1 double\n",
             binary ? "BINARY" : "ASCII", dataset) +
         vtk_array<double>({13}, binary) + "POINTS 8 float\n" +
         vtk_array<float>(cube_points, binary) +
         "METADATA\nINFORMATION 1\nNAME L2_NORM_RANGE LOCATION vtkDataArray\nDATA 2 0 1.7\n\n";
}

TEST(LegacyVtk, ReadsPolygonsStripsAndTetrahedraAsTextAndBinary) {
  for (const bool binary : {false, true}) {
    SCOPED_TRACE(binary);
    const std::string polydata = vtk_start("POLYDATA", binary);
    const std::string sides =
        "POLYGONS 6 30\n" + vtk_array<int>(counted_by_fours(cube_sides), binary);
    for (const std::string& bytes :
         {polydata + sides + "CELL_DATA 6\nSCALARS unread float\n",
          polydata + "POLYGONS 7 24\nOFFSETS vtktypeint64\n" +
              vtk_array<std::int64_t>({0, 4, 8, 12, 16, 20, 24}, binary) +
              "CONNECTIVITY vtktypeint64\n" + vtk_array<std::int64_t>(cube_sides, binary),
          polydata + "POLYGONS 2 10\n" + vtk_array<int>({4, 0, 3, 2, 1, 4, 4, 5, 6, 7}, binary) +
              "TRIANGLE_STRIPS 1 11\n" + vtk_array<int>({10, 4, 0, 5, 1, 6, 2, 7, 3, 4, 0}, binary),
          vtk_start("UNSTRUCTURED_GRID", binary) + "CELLS 5 25\n" +
              vtk_array<int>(counted_by_fours(cube_cells), binary) + "CELL_TYPES 5\n" +
              vtk_array<int>({10, 10, 10, 10, 10}, binary)}) {
      expect_unit_cube(mesh_file_of(bytes).mesh);
    }
    std::string with_line = polydata + "LINES 1 3\n";
    with_line.append(vtk_array<int>({2, 0, 1}, binary)).append(sides);
    EXPECT_THAT(mesh_file_of(with_line).notes,
                Contains(HasSubstr("1 cells that are points or lines")));
    const std::string whole = polydata + sides;
    for (std::size_t length = 0; length + 4 < whole.size(); length += 3)
      EXPECT_THROW(mesh_file_of(whole.substr(0, length)), InputError) << length;
  }
}

TEST(LegacyVtk, AFlatCellThatRoundingTurnedOverKeepsItsPlace) {
  // A square pyramid of two cells, with a flat one under its base that swaps the diagonal.
  const Mesh mesh =
      mesh_file_of(
          "# vtk DataFile Version 2.0\n\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 5 float\n"
          "0 0 0 1 0 0 1 1 0 0 1 1e-7 0 0 3\nCELLS 3 15\n4 0 1 2 4\n4 0 2 3 4\n4 1 0 2 "
          "3\nCELL_TYPES 3\n10 10 10\n")
          .mesh;
  expect_solid(mesh, 1, {0.375, 0.375, 0.75}, 1e-6);
}

TEST(LegacyVtk, NamesWhatItDoesNotRead) {
  EXPECT_THAT(mesh_refusal(vtk_start("STRUCTURED_GRID", false)), HasSubstr("expected POLYDATA"));
  EXPECT_THAT(mesh_refusal(vtk_start("UNSTRUCTURED_GRID", false) +
                           "CELLS 1 9\n8 0 1 2 3 4 5 6 7\nCELL_TYPES 1\n12\n"),
              HasSubstr("cell 1: found a cell of type 12"));
  EXPECT_THAT(mesh_refusal(vtk_start("POLYDATA", false) + "POLYGONS 1 4\n3 0 1 8\n"),
              HasSubstr("index 8"));
}

std::string tetgen_rows(std::string_view header, const std::vector<int>& values, int width,
                        int first, int added) {
  std::string text = fmt::format("# made up\n{}\n", header);
  for (int k = 0; k < std::ssize(values); ++k) {
    if (k % width == 0) text += std::to_string(first + k / width);
    text += fmt::format(" {}{}", values[k] + added, k % width == width - 1 ? " -1\n" : "");
  }
  return text;
}

TEST(Tetgen, ReadsFacesOrTetrahedraCountedFromZeroOrOne) {
  std::vector<int> triangles;
  for (std::size_t k = 0; k < cube_sides.size(); k += 4) {
    for (const std::size_t corner : {0, 1, 2, 0, 2, 3}) triangles.push_back(cube_sides[k + corner]);
  }
  for (const int first : {0, 1}) {
    const test::Scratch scratch;
    const auto nodes =
        scratch.write("cube.1.node", tetgen_rows("8 3 0 1", cube_points, 3, first, 0));
    EXPECT_THAT(test::error_of([&] { read_mesh(nodes, 1); }), HasSubstr(".face or .ele"));
    const auto faces = scratch.write(
        "cube.1.face.gz", test::gzip_of(tetgen_rows("12 1", triangles, 3, first, first)));
    expect_unit_cube(read_mesh(nodes, 1));
    const auto cells =
        scratch.write("cube.1.ele", tetgen_rows("5 4 1", cube_cells, 4, first, first));
    for (const auto& named : {nodes, faces, cells}) expect_unit_cube(read_mesh(named, 1));
    scratch.write("cube.1.ele", "1 4\n1 1 2 3 9\n");
    EXPECT_THAT(test::error_of([&] { read_mesh(nodes, 1); }),
                HasSubstr("cube.1.ele: line 2: found the vertex index 9"));
  }
}

}  // namespace
}  // namespace cometnav
