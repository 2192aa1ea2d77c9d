#include "formats/mesh_builder.hpp"

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/internal/input_limits.hpp"

#include "geometry/polygon.hpp"

namespace cometnav::shape {

void MeshBuilder::refuse(const std::string& cause) const {
  if (place_.kind.empty()) throw InputError(file_, cause);
  throw InputError(file_, fmt::format("{} {}", place_.kind, place_.number), cause);
}

void MeshBuilder::check_counts(std::int64_t vertices, std::int64_t faces) const {
  if (static_cast<std::size_t>(vertices) > internal::most_mesh_vertices) {
    refuse(fmt::format("found {} vertices, expected 0 to {}, the limit", vertices,
                       internal::most_mesh_vertices));
  }
  if (static_cast<std::size_t>(faces) > internal::most_mesh_faces) {
    refuse(fmt::format("found {} faces, expected 0 to {}, the limit", faces,
                       internal::most_mesh_faces));
  }
}

void MeshBuilder::check_corner_count(std::int64_t corners) const {
  if (corners < 3 || corners > most_corners) {
    refuse(fmt::format("found a face of {} corners, expected 3 to {}", corners, most_corners));
  }
}

void MeshBuilder::check_tetrahedra(std::int64_t count) const {
  if (count < 0 || count > most_tetrahedra)
    refuse(fmt::format("found {} tetrahedra, expected 0 to {}, the limit", count, most_tetrahedra));
}

void MeshBuilder::reserve(std::size_t vertices, std::size_t faces, std::size_t bytes_left) {
  mesh_.vertices_m.reserve(std::min(vertices, bytes_left / 12));
  mesh_.faces.reserve(std::min(faces, bytes_left / 12));
}

void MeshBuilder::add_vertex(const Eigen::Vector3d& position) {
  constexpr double farthest_m = 1e12;  // the ray caster's floats hold its cube
  const Eigen::Vector3d position_m = position * metres_per_unit_;
  if (!(position_m.array().abs() <= farthest_m).all()) {
    refuse(fmt::format("found the vertex ({}, {}, {}), expected finite coordinates within {:g} m",
                       position.x(), position.y(), position.z(), farthest_m));
  }
  check_counts(std::ssize(mesh_.vertices_m) + 1, 0);
  mesh_.vertices_m.push_back(position_m);
}

void MeshBuilder::add_face(std::span<const std::int64_t> corners, int first_index) {
  check_corner_count(std::ssize(corners));
  check_counts(0, std::ssize(mesh_.faces) + std::ssize(corners) - 2);
  first_index_ = first_index;
  for (const std::int64_t index : corners) {
    if (index < first_index) {
      refuse(fmt::format("found the vertex index {}, expected {} or more", index, first_index));
    }
    if (index > highest_index_) {
      highest_index_ = index;
      highest_index_place_ = place_;
    }
  }
  const auto vertex = [&](std::size_t i) {
    return static_cast<std::uint32_t>(corners[i] - first_index);
  };
  if (corners.size() > 3) polygons_.push_back({mesh_.faces.size(), corners.size() - 2});
  for (std::size_t i = 2; i < corners.size(); ++i)
    mesh_.faces.push_back({vertex(0), vertex(i - 1), vertex(i)});
}

void MeshBuilder::count_from_one() {
  first_index_ = 1;
  for (Mesh::Face& face : mesh_.faces) {
    for (std::uint32_t& vertex : face) --vertex;
  }
}

void MeshBuilder::add_tetrahedron(const std::array<std::int64_t, 4>& corners, int first_index) {
  check_tetrahedra(std::ssize(tetrahedra_) + 1);
  Tetrahedron& added = tetrahedra_.emplace_back();
  for (std::size_t k = 0; k < corners.size(); ++k) {
    if (corners[k] < first_index || corners[k] - first_index >= std::ssize(mesh_.vertices_m)) {
      refuse(fmt::format("found the vertex index {}, but there are {} vertices, numbered from {}",
                         corners[k], mesh_.vertices_m.size(), first_index));
    }
    added[k] = static_cast<std::uint32_t>(corners[k] - first_index);
  }
}

Mesh MeshBuilder::finish() {
  if (!tetrahedra_.empty()) {
    if (!mesh_.faces.empty())
      note(fmt::format("the surface is that of the tetrahedra; {} triangles are left out",
                       mesh_.faces.size()));
    Mesh surface = surface_of_tetrahedra(mesh_.vertices_m, tetrahedra_);
    place_ = {};
    check_counts(0, std::ssize(surface.faces));
    if (surface.faces.empty()) refuse("found tetrahedra that share every face, expected a solid");
    return surface;
  }
  if (mesh_.faces.empty()) {
    throw InputError(file_, fmt::format("found {} vertices and no faces, expected a surface",
                                        mesh_.vertices_m.size()));
  }
  if (highest_index_ - first_index_ >= std::ssize(mesh_.vertices_m)) {
    place_ = highest_index_place_;
    refuse(fmt::format("found the vertex index {}, but there are {} vertices, numbered from {}",
                       highest_index_, mesh_.vertices_m.size(), first_index_));
  }
  for (const Fan& fan : polygons_) {
    retriangulate_if_concave(mesh_.vertices_m,
                             std::span(mesh_.faces).subspan(fan.first_face, fan.faces));
  }
  mesh_.vertices_m.shrink_to_fit();
  mesh_.faces.shrink_to_fit();
  return std::move(mesh_);
}

}  // namespace cometnav::shape
