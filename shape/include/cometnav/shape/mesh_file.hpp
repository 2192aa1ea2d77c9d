// Shape models as files: OBJ, PLY, STL, OFF, VRML, legacy VTK, TetGen, ICQ, DSK, plate tables and
// latitude-longitude grids, gzipped or not. docs/reference/files.md says what is read of each.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "cometnav/astro/body.hpp"
#include "cometnav/shape/mesh.hpp"

namespace cometnav {

struct MeshFile {
  Mesh mesh;
  std::string format;
  /// What was assumed or left out in reading, for the user to see.
  std::vector<std::string> notes;
  /// A grid's longitudes were taken to grow to the east, since nothing said which way they do.
  bool may_be_mirrored = false;
};

/// The format is told from the contents, but TetGen's from the ending. The surface is not checked:
/// see load_shape. Throws InputError.
MeshFile read_mesh_file(const ShapeFile& shape);

/// Writes the format that the name's ending stands for: .obj, .ply, .stl, .off, .vtk, or .tab for a
/// plate table. STL holds single precision; the others keep every digit. Written atomically. Throws
/// InputError.
void write_mesh_file(const std::filesystem::path& file, const Mesh& mesh, double metres_per_unit);

/// Throws the InputError that write_mesh_file would for this name, so that it can come before long
/// work.
void check_mesh_file_name(const std::filesystem::path& file);

}  // namespace cometnav
