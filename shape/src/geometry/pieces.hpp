// The connected pieces of a mesh, as check_mesh sees them: faces joined by edges that have just
// two.
#pragma once

#include <cstdint>
#include <vector>

#include "cometnav/shape/mesh.hpp"

namespace cometnav::shape {

struct Piece {
  std::vector<std::uint32_t> faces;
  bool closed = true;
};

std::vector<Piece> find_pieces(const Mesh& mesh);

/// Winds each piece as most of its faces are. If the mesh is closed, it then faces outwards.
void orient_faces(Mesh& mesh);

}  // namespace cometnav::shape
