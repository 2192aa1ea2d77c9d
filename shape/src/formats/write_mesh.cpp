#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <stdexcept>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/files.hpp"
#include "cometnav/internal/text.hpp"
#include "cometnav/shape/mesh_file.hpp"

namespace cometnav {
namespace {

template <typename Value>
void write_native(std::ostream& out, const Value& value) {
  out.write(reinterpret_cast<const char*>(&value), sizeof value);
}

template <typename Value>
void write_little_endian(std::ostream& out, Value value) {
  auto bytes = std::bit_cast<std::array<char, sizeof value>>(value);
  if constexpr (std::endian::native != std::endian::little) std::ranges::reverse(bytes);
  out.write(bytes.data(), bytes.size());
}

// OFF and VTK list vertices and faces alike, with a heading before each list.
void write_lists(const std::filesystem::path& file, const Mesh& mesh, double metres_per_unit,
                 std::string_view before_vertices, std::string_view before_faces) {
  internal::AtomicFile output(file);
  std::ostream& out = output.stream();
  out << before_vertices;
  for (const Eigen::Vector3d& vertex_m : mesh.vertices_m) {
    const Eigen::Vector3d vertex = vertex_m / metres_per_unit;
    out << fmt::format("{} {} {}\n", vertex.x(), vertex.y(), vertex.z());
  }
  out << before_faces;
  for (const auto& [a, b, c] : mesh.faces) out << fmt::format("3 {} {} {}\n", a, b, c);
  output.commit();
}

void write_off(const std::filesystem::path& file, const Mesh& mesh, double metres_per_unit) {
  write_lists(file, mesh, metres_per_unit,
              fmt::format("OFF\n{} {} 0\n", mesh.vertices_m.size(), mesh.faces.size()), "");
}

void write_vtk(const std::filesystem::path& file, const Mesh& mesh, double metres_per_unit) {
  write_lists(file, mesh, metres_per_unit,
              fmt::format("# vtk DataFile Version 3.0\nunit: {} m\nASCII\nDATASET POLYDATA\n"
                          "POINTS {} double\n",
                          metres_per_unit, mesh.vertices_m.size()),
              fmt::format("POLYGONS {} {}\n", mesh.faces.size(), 4 * mesh.faces.size()));
}

void write_plates(const std::filesystem::path& file, const Mesh& mesh, double metres_per_unit) {
  internal::AtomicFile output(file);
  std::ostream& out = output.stream();
  out << fmt::format("{}\n", mesh.vertices_m.size());
  for (std::size_t k = 0; k < mesh.vertices_m.size(); ++k) {
    const Eigen::Vector3d vertex = mesh.vertices_m[k] / metres_per_unit;
    out << fmt::format("{} {} {} {}\n", k + 1, vertex.x(), vertex.y(), vertex.z());
  }
  out << fmt::format("{}\n", mesh.faces.size());
  for (std::size_t k = 0; k < mesh.faces.size(); ++k) {
    const auto [a, b, c] = mesh.faces[k];
    out << fmt::format("{} {} {} {}\n", k + 1, a + 1, b + 1, c + 1);
  }
  output.commit();
}

void write_stl(const std::filesystem::path& file, const Mesh& mesh, double metres_per_unit) {
  internal::AtomicFile output(file);
  std::ostream& out = output.stream();
  const auto write_vector = [&](const Eigen::Vector3d& vector) {
    for (const double part : vector) write_little_endian(out, static_cast<float>(part));
  };
  out << fmt::format("{:80}", fmt::format("unit: {} m", metres_per_unit));
  write_little_endian(out, static_cast<std::uint32_t>(mesh.faces.size()));
  for (std::size_t face = 0; face < mesh.faces.size(); ++face) {
    write_vector(mesh.area_vector_m2(face).normalized());
    for (const std::uint32_t vertex : mesh.faces[face])
      write_vector(mesh.vertices_m[vertex] / metres_per_unit);
    write_little_endian(out, std::uint16_t{0});
  }
  output.commit();
}

using MeshWriter = void (*)(const std::filesystem::path&, const Mesh&, double);

MeshWriter mesh_writer_for(const std::filesystem::path& file) {
  const std::string ending = internal::lower_case(file.extension().string());
  if (ending == ".obj") return write_obj;
  if (ending == ".ply") {
    return [](const std::filesystem::path& to, const Mesh& mesh, double metres_per_unit) {
      write_ply(to, mesh, metres_per_unit);
    };
  }
  if (ending == ".stl") return write_stl;
  if (ending == ".off") return write_off;
  if (ending == ".vtk") return write_vtk;
  if (ending == ".tab") return write_plates;
  throw InputError(file, fmt::format("found {}, expected .obj, .ply, .stl, .off, .vtk or .tab",
                                     ending.empty() ? "no ending" : "the ending " + ending));
}

}  // namespace

void check_mesh_file_name(const std::filesystem::path& file) {
  mesh_writer_for(file);
}

void write_mesh_file(const std::filesystem::path& file, const Mesh& mesh, double metres_per_unit) {
  if (!std::isfinite(metres_per_unit) || metres_per_unit <= 0) {
    throw InputError(file,
                     fmt::format("found a unit of {} m, expected one above zero", metres_per_unit));
  }
  mesh_writer_for(file)(file, mesh, metres_per_unit);
}

void write_ply(const std::filesystem::path& file, const Mesh& mesh, double metres_per_unit,
               std::span<const FaceColour> face_colours) {
  const bool coloured = !face_colours.empty();
  if (coloured && face_colours.size() != mesh.faces.size()) {
    throw std::invalid_argument("write_ply needs a colour for every face, or none");
  }
  internal::AtomicFile output(file);
  std::ostream& out = output.stream();
  out << fmt::format(
      "ply\nformat binary_{}_endian 1.0\ncomment unit: {} m\n"
      "element vertex {}\nproperty double x\nproperty double y\nproperty double z\n"
      "element face {}\nproperty list uchar int vertex_indices\n{}end_header\n",
      std::endian::native == std::endian::little ? "little" : "big", metres_per_unit,
      mesh.vertices_m.size(), mesh.faces.size(),
      coloured ? "property uchar red\nproperty uchar green\nproperty uchar blue\n" : "");
  for (const Eigen::Vector3d& vertex_m : mesh.vertices_m) {
    for (const double coordinate_m : vertex_m) write_native(out, coordinate_m / metres_per_unit);
  }
  for (std::size_t face = 0; face < mesh.faces.size(); ++face) {
    out.put(3);
    write_native(out, mesh.faces[face]);
    if (coloured) write_native(out, face_colours[face]);
  }
  output.commit();
}

void write_obj(const std::filesystem::path& file, const Mesh& mesh, double metres_per_unit) {
  internal::AtomicFile output(file);
  std::ostream& out = output.stream();
  out << fmt::format("# unit: {} m\n", metres_per_unit);
  for (const Eigen::Vector3d& vertex_m : mesh.vertices_m) {
    const Eigen::Vector3d vertex = vertex_m / metres_per_unit;
    out << fmt::format("v {} {} {}\n", vertex.x(), vertex.y(), vertex.z());
  }
  for (const auto& [a, b, c] : mesh.faces) out << fmt::format("f {} {} {}\n", a + 1, b + 1, c + 1);
  output.commit();
}

}  // namespace cometnav
