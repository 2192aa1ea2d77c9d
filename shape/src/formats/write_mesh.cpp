#include <bit>
#include <stdexcept>

#include <fmt/format.h>

#include "cometnav/internal/files.hpp"
#include "cometnav/shape/mesh.hpp"

namespace cometnav {
namespace {

template <typename Value>
void write_native(std::ostream& out, const Value& value) {
  out.write(reinterpret_cast<const char*>(&value), sizeof value);
}

}  // namespace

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
