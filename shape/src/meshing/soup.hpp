// Tidies the lists of a mesh's vertices and faces, whatever its topology.
#pragma once

#include <cstdint>
#include <vector>

#include "cometnav/shape/mesh.hpp"

namespace cometnav::shape {

/// Throws InputError unless there are faces, and their vertices exist and are finite.
void require_faces(const Mesh& mesh);

/// If the mesh has open edges, merges each vertex into the first within `distance_m`. A closed mesh
/// is left alone, since its pieces may touch. Returns how many vertices went.
std::size_t weld_seams(Mesh& mesh, double distance_m);

/// Removes the faces that repeat a vertex. Returns the old numbers of those that stay.
std::vector<std::uint32_t> remove_collapsed_faces(Mesh& mesh);

/// Keeps the first of the faces that have the same vertices, however they are wound.
void remove_repeated_faces(Mesh& mesh);

void remove_faces(Mesh& mesh, const std::vector<bool>& unwanted);
void remove_unused_vertices(Mesh& mesh);

}  // namespace cometnav::shape
