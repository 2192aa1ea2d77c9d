// The surface as a tree of cells, eight to a parent, with a patch at each leaf.
#pragma once

#include <vector>

#include "cometnav/shape/mesh.hpp"

#include "gravity/sums.hpp"

namespace cometnav {
inline namespace lander {
namespace polyhedron {

/// Holds a patch if it has no children.
struct Cell {
  std::vector<Cell> children;
  CellBlock expansions;  ///< Of the children.
  Patch patch;
};

/// With no expansions, and with large patches, whose strips are longer.
std::vector<Patch> make_patches(const Mesh& mesh);

Cell make_cell_tree(const Mesh& mesh, int degree);

/// Adds a cell: by expansion each part whose error is below `allowance_m`, and the rest exactly.
void add_cell(const Cell& cell, const Point& point_m, double allowance_m, Sums& sums);

}  // namespace polyhedron
}  // namespace lander
}  // namespace cometnav
