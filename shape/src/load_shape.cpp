#include <utility>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"
#include "cometnav/shape/check.hpp"
#include "cometnav/shape/mesh_file.hpp"

namespace cometnav {

std::string LoadedShape::repairs() const {
  std::string text;
  const auto add = [&](const std::string& part) { text += (text.empty() ? "" : "; ") + part; };
  for (const std::string& note : notes) add(note);
  if (welded_vertices > 0) add(fmt::format("{} repeated vertices were welded", welded_vertices));
  if (turned) add("the mesh was inside out and has been turned");
  return text;
}

LoadedShape load_shape(const ShapeFile& shape, const LoadShapeOptions& options) {
  MeshFile read = read_mesh_file(shape);
  LoadedShape loaded{.mesh = std::move(read.mesh), .notes = std::move(read.notes)};
  MeshCheck& check = loaded.check;
  check = check_mesh(loaded.mesh);
  // Models made on the six sides of a cube repeat the vertices along its edges.
  if (check.open_edges.count > 0) loaded.welded_vertices = weld_vertices(loaded.mesh);
  if (loaded.welded_vertices > 0) check = check_mesh(loaded.mesh);

  if (check.degenerate_faces.count == loaded.mesh.faces.size()) {
    throw InputError(shape.file, "found no face with any area, expected a surface");
  }
  if (check.non_manifold_edges.count > 0 || check.reversed_faces.count > 0 ||
      (check.open_edges.count > 0 && !options.allow_open)) {
    throw InputError(shape.file,
                     fmt::format("expected a {}surface with all faces wound alike, found {}",
                                 options.allow_open ? "" : "closed ", check.describe()));
  }
  if (check.inside_out) {
    for (Mesh::Face& face : loaded.mesh.faces) std::swap(face[1], face[2]);
    check.inside_out = false;
    loaded.turned = true;
  }
  return loaded;
}

LoadedShape load_shape(const Body& body, const LoadShapeOptions& options) {
  return load_shape(body.required_shape(), options);
}

}  // namespace cometnav
