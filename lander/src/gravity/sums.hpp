// The field of a polyhedron as a sum over its faces, and the two vectorised ways to add to it.
// With r from the field point to a face of outward normal n, and I the integral of 1 / |r| over it,
//
//   U = G rho / 2 sum (n . r) I,     a = -G rho sum n I.
//
// Data is laid out in blocks of `block_lanes` items, padded with items of no weight.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace cometnav {
inline namespace lander {
namespace polyhedron {

inline constexpr std::size_t block_lanes = 8;
using Column = std::array<double, block_lanes>;
using Columns3 = std::array<Column, 3>;
using Point = std::array<double, 3>;

/// The field divided by G rho.
struct Sums {
  bool with_gradient = false;
  double potential_m2 = 0;
  Point acceleration_m{};
  std::array<Point, 3> gradient{};
  /// Upper bounds on what the expansions left out.
  double potential_error_m2 = 0;
  double acceleration_error_m = 0;
};

inline constexpr std::size_t longest_strip = 32;

/// The next face of each strip: the side A B that it shares with the last, and a new vertex C.
struct alignas(64) StripStep {
  Columns3 vertex_m;
  /// 1 / (twice the area)^2, negative if A B C runs clockwise.
  Column weight;
  /// 1 if the strip goes on across A C, and 0 if across B C. Either way C is the next B.
  Column keeps_a;
};

/// Strips of faces, one to a lane.
struct alignas(64) StripBlock {
  Columns3 first_a_m;
  Columns3 first_b_m;
  std::size_t step_count = 0;
};

/// Neighbouring faces as strips. Along a strip, what two faces share is still in registers, and the
/// data is small and read in order: indices into tables of vertices and edges are slower.
struct Patch {
  std::vector<StripBlock> strips;
  std::vector<StripStep> steps;  ///< Of each block in turn.
};

/// Adds the exact terms of a patch.
void add_patch(const Patch& patch, const Point& point_m, Sums& sums);

inline constexpr int highest_cell_degree = 12;

/// Where a term of a series is kept, for 0 <= order <= degree.
constexpr std::size_t series_index(int degree, int order) {
  return static_cast<std::size_t>(degree) * (degree + 1) / 2 + order;
}

/// The surface densities that are expanded: the normal's x, y and z, and the offset of the plane.
inline constexpr std::size_t density_count = 4;

/// One term of the series of each density, doubled where its order is above 0.
struct alignas(64) TermBlock {
  std::array<Column, density_count> real;
  std::array<Column, density_count> imaginary;
};

/// Sibling cells of the surface, each with its multipole expansion about its centre.
struct CellBlock {
  int degree = 0;
  Columns3 centre_m{};
  Column radius_m{};
  /// At least the integral over the cell of (distance from the centre)^(degree + 1).
  Column remainder{};
  std::vector<TermBlock> terms;
};

/// Adds the cells whose error in the acceleration is surely below `allowance_m`. Returns a bit for
/// each of those, the first cell's lowest.
unsigned add_far_cells(const CellBlock& cells, const Point& point_m, double allowance_m,
                       Sums& sums);

}  // namespace polyhedron
}  // namespace lander
}  // namespace cometnav
