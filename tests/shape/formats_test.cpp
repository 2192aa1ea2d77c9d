#include <algorithm>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "cometnav/shape/check.hpp"
#include "cometnav/shape/mass_properties.hpp"
#include "cometnav/shape/mesh_file.hpp"

#include "solids.hpp"
#include "support/saved_as.hpp"
#include "support/scratch.hpp"

namespace cometnav {
namespace {

using testing::HasSubstr;

// A tetrahedron of volume 1, in pieces from which each format is put together.
const std::string corner_rows = "0 0 0\n1 0 0\n0 2 0\n0 0 3\n";
const std::string numbered_corner_rows = "1 0 0 0\n2 1. 0 0\n3 0 0.2D+01 0\n4 0 0 3\n";
const std::string obj_corner_rows = "v 0 0 0\nv 1 0 0 1.0\nv 0 2 0 0.5 0.5 0.5\nv 0 0 3\n";
const std::string plate_rows = "1 3 2\n1 2 4\n2 3 4\n1 4 3\n";
const std::string counted_face_rows = "3 0 2 1\n3 0 1 3\n3 1 2 3\n3 0 3 2\n";
const Mesh tetrahedron{{{0, 0, 0}, {1, 0, 0}, {0, 2, 0}, {0, 0, 3}},
                       {{0, 2, 1}, {0, 1, 3}, {1, 2, 3}, {0, 3, 2}}};
const std::string text_ply_header =
    "ply\nformat ascii 1.0\ncomment C:\\\nelement vertex 4\nproperty float x\nproperty float y\n"
    "property float z\nelement face 4\nproperty list uchar int vertex_index\nend_header\n";

Mesh mesh_of(std::string_view bytes, std::string_view name = "mesh") {
  return read_mesh(test::Scratch().write(name, bytes), 10);
}

void expect_tetrahedron(const std::string& bytes) {
  SCOPED_TRACE(bytes);
  const Mesh mesh = mesh_of(bytes);
  EXPECT_EQ(mesh.vertices_m.size(), 4U);
  EXPECT_EQ(check_mesh(mesh).describe(), "closed and facing outwards");
  EXPECT_NEAR(mass_properties(mesh).volume_m3, 1000, 1e-9);
  EXPECT_TRUE(mass_properties(mesh).centroid_m.isApprox(Eigen::Vector3d(2.5, 5, 7.5)));
}

template <typename Number>
std::string bytes_of(Number value, std::endian order = std::endian::little) {
  std::string bytes(reinterpret_cast<const char*>(&value), sizeof value);
  if (order != std::endian::native) std::ranges::reverse(bytes);
  return bytes;
}

std::string binary_ply(std::endian order) {
  std::string bytes = fmt::format(
      "ply\r\nformat binary_{}_endian 1.0\r\nelement face 4\r\nproperty uchar flags\r\n"
      "property list ushort uint vertex_indices\r\nelement note 1\r\nproperty list uchar short "
      "a\r\n"
      "element vertex 4\r\nproperty float z\r\nproperty double y\r\nproperty int16 "
      "x\r\nend_header\r\n",
      order == std::endian::little ? "little" : "big");
  for (const Mesh::Face& face : tetrahedron.faces) {
    bytes += '\n' + bytes_of(std::uint16_t{3}, order);
    for (const std::uint32_t vertex : face) bytes += bytes_of(vertex, order);
  }
  bytes += "\2aabb";
  for (const Eigen::Vector3d& v : tetrahedron.vertices_m) {
    bytes += bytes_of(static_cast<float>(v.z()), order) + bytes_of(v.y(), order) +
             bytes_of(static_cast<std::int16_t>(v.x()), order);
  }
  return bytes;
}

std::string binary_stl() {
  std::string bytes = fmt::format("{:80}", "solid, yet binary") + bytes_of(4U);
  for (const Mesh::Face& face : tetrahedron.faces) {
    bytes.append(12, '\0');
    for (const std::uint32_t vertex : face) {
      for (const double value : tetrahedron.vertices_m[vertex])
        bytes += bytes_of(static_cast<float>(value));
    }
    bytes.append(2, '\0');
  }
  return bytes;
}

std::string text_stl() {
  std::string text = "solid a name\n";
  for (const Mesh::Face& face : tetrahedron.faces) {
    text += "facet normal nan 0 0\n outer loop\n";
    for (const std::uint32_t vertex : face) {
      const Eigen::Vector3d& v = tetrahedron.vertices_m[vertex];
      text += fmt::format("  VERTEX {} {} {}\n", v.x(), v.y(), v.z());
    }
    text += " endloop\nendfacet\n";
  }
  return text + "endsolid\n";
}

TEST(MeshFormats, Vrml) {
  const std::string points = "point [ # 4 4\n0 0 0, 1 0 0,\n0 2 0 0 0 3]";
  const std::string faces = "coordIndex[0, 2, 1, -1, 0 1 3 -1\n1 2 3 -1 0 3 2 ]";
  const std::string second = "#VRML V2.0 utf8\nWorldInfo { title \"a coordIndex\" }\n";
  const std::string shape = "Shape { geometry IndexedFaceSet { coord Coordinate{" + points + "} " +
                            faces + " texCoord TextureCoordinate { point [0 1] } } }";
  expect_tetrahedron(second + "Transform { scale 1 1 1 rotation 0 0 1 0 children [" + shape + "]}");
  expect_tetrahedron("#VRML V1.0 ascii\nCoordinate3 {" + points + "} IndexedFaceSet {" + faces +
                     "}");
  const auto refusal = [&](const std::string& rest) {
    return test::error_of([&] { mesh_of(second + rest); });
  };
  EXPECT_THAT(refusal("Transform { scale 9 9 9 }" + shape), HasSubstr("line 3: found a scale"));
  EXPECT_THAT(refusal(shape + shape), HasSubstr("second mesh"));
  EXPECT_THAT(refusal("Coordinate { point [ 1 2"), HasSubstr("the file ends"));
}

TEST(MeshFormats, ReadsEveryTextFormatInEveryEncoding) {
  const std::vector<std::string> texts = {
      "# a comment\nmtllib a.mtl\n" + obj_corner_rows +
          "vn 0 0 1\nf 1/1 3/1 2/1\nf 1//1 2//1 \\\n4//1\nf -3/1/1 -2 -1\nf 1 4 3 # last",
      text_ply_header + corner_rows + counted_face_rows,
      "OFF\n# a comment\n4 4 6\n" + corner_rows + counted_face_rows,
      "COFF 4 4 0\n" + test::with_line_ends(corner_rows + counted_face_rows, " 255 0 0\n"),
      text_stl(),
      "4 4\n" + corner_rows + plate_rows,
      "4 4\n" + corner_rows + counted_face_rows,
      "4, 4\n0,0,0\n1,0,0\n0,2,0\n0,0,3\n0,2,1\n0,1,3\n1,2,3\n0,3,2\n",
      "  4\n" + numbered_corner_rows + "4\n1 1 3 2\n2 1 2 4\n3 2 3 4\n4 1 4 3\n",
      "4 4\n" + corner_rows + "3\n1 3 2\n3\n1 2 4\n3\n2 3 4\n3\n1 4 3\n",
      "4 4\n" + obj_corner_rows + "f 1 3 2\nf 1 2 4\nf 2 3 4\nf 1 4 3\n"};
  for (const std::string& text : texts) {
    expect_tetrahedron(text);
    expect_tetrahedron("\uFEFF" + test::with_line_ends(text, "\r\n"));
    expect_tetrahedron(test::gzip_of(test::widened(text, 2, std::endian::big)));
  }
}

TEST(MeshFormats, ReadsBinaryFormatsAndRefusesEveryTruncation) {
  for (const std::string& bytes :
       {binary_ply(std::endian::little), binary_ply(std::endian::big), binary_stl()}) {
    expect_tetrahedron(bytes);
    expect_tetrahedron(test::gzip_of(bytes));
    for (std::size_t length = 0; length < bytes.size(); length += 3) {
      EXPECT_THROW(mesh_of(bytes.substr(0, length), "mesh.stl"), InputError) << length;
    }
  }
}

TEST(MeshFormats, CutsAConcavePolygonInsideItsOutline) {
  const Mesh mesh = mesh_of("v 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 0\nv 2 0 0\nf 1 2 3 4 5 6");
  ASSERT_EQ(mesh.faces.size(), 4U);
  EXPECT_DOUBLE_EQ(mass_properties(mesh).area_m2, 300);
}

TEST(MeshFormats, NamesWhatIsWrong) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"", "no data"},
      {"<html>", "expected an OBJ"},
      {obj_corner_rows, "no faces"},
      {"v 0 nan 0", "line 1: found \"nan\""},
      {"v 0 1e300 0", "within"},
      {"v 0 0", "line ends"},
      {obj_corner_rows + "f 1 2 5\nf 1 2 3", "line 5: found the vertex index 5"},
      {obj_corner_rows + "f 1 2 4294967297", "index 4294967297"},
      {obj_corner_rows + "f -5 1 2", "index -5"},
      {obj_corner_rows + "f 1 2", "2 corners"},
      {obj_corner_rows + "v1 2 3", "OBJ statement"},
      {"OFF\n4 20000001 0", "the limit"},
      {"OFF\n-1 4 0", "found -1 vertices"},
      {"OFF\n4 3 0\n" + corner_rows + counted_face_rows, "more lines"},
      {text_ply_header + corner_rows + "3 0 1 2.5", "whole number"},
      {text_ply_header + corner_rows, "end of the file"},
      {text_stl().substr(0, text_stl().size() - 9), "endsolid"},
      {"4 1\n" + corner_rows + "1 2 3", "from 0 or 1"},
      {"4 1\n" + corner_rows + "0 2 4", "index 4"},
      {"3 1\n-90 0 1\n90 10 1\n0 355 1\n1 2 3", "latitude"},
      {binary_stl().replace(96, 4, bytes_of(std::nanf(""))), "facet 1: found the vertex (nan"}};
  for (const auto& each : cases) {
    EXPECT_THAT(test::error_of([&] { mesh_of(each.first); }), HasSubstr(each.second)) << each.first;
  }
}

TEST(MeshFormats, WrittenFilesReadBackExactly) {
  const test::Scratch scratch;
  const Mesh mesh = test::ball(1234.5, 2);
  write_obj(scratch / "a.obj", mesh, 4);
  write_ply(scratch / "a.ply", mesh, 4);
  write_ply(scratch / "b.ply", mesh, 4,
            std::vector<FaceColour>(mesh.faces.size(), {'r', 'g', 'b'}));
  EXPECT_TRUE(scratch.read("b.ply").ends_with("rgb"));
  for (const char* name : {"a.obj", "a.ply", "b.ply"}) {
    const Mesh back = read_mesh(scratch / name, 4);
    EXPECT_TRUE(back.vertices_m == mesh.vertices_m && back.faces == mesh.faces) << name;
  }
}

TEST(MeshFormats, WritesTheFormatOfTheEnding) {
  const test::Scratch scratch;
  const Mesh ball = test::ball(1234.5, 2);
  for (const auto& [name, format] :
       {std::pair("a.OBJ", "OBJ"), std::pair("a.ply", "PLY"), std::pair("a.off", "OFF"),
        std::pair("a.vtk", "VTK"), std::pair("a.tab", "plate table"), std::pair("a.stl", "STL")}) {
    write_mesh_file(scratch / name, ball, 1024);
    const MeshFile read = read_mesh_file({.file = scratch / name, .metres_per_unit = 1024});
    EXPECT_EQ(read.format, format);
    if (read.format != "STL") {
      EXPECT_EQ(read.mesh.vertices_m, ball.vertices_m) << name;
      EXPECT_EQ(read.mesh.faces, ball.faces) << name;
    }
    EXPECT_NEAR(mass_properties(read.mesh).volume_m3 / mass_properties(ball).volume_m3, 1, 1e-6);
  }
  write_mesh_file(scratch / "b.off", tetrahedron, 1);
  EXPECT_EQ(scratch.read("b.off"), "OFF\n4 4 0\n" + corner_rows + counted_face_rows);
  EXPECT_THAT(test::error_of([&] { write_mesh_file(scratch / "a.bds", ball, 1); }),
              HasSubstr("a.bds: found the ending .bds, expected .obj"));
}

}  // namespace
}  // namespace cometnav
