// The field of a polyhedron as a sum over its faces, and the two vectorised ways to add to it.
// With r from the field point to a face of outward normal n, and I the integral of 1 / |r| over it,
//
//   U = G rho / 2 sum (n . r) I,     a = -G rho sum n I.
//
// Data is laid out in blocks of `block_lanes` items, padded with zeros, which add nothing.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace cometnav::polyhedron {

inline constexpr std::size_t block_lanes = 8;
using Column = std::array<double, block_lanes>;
using Columns3 = std::array<Column, 3>;
using IndexColumn = std::array<std::int32_t, block_lanes>;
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

struct alignas(64) VertexBlock {
  Columns3 position_m;
};

/// An edge carries the dyad n m' of each of its faces, m being the face's outward normal to it.
template <std::size_t DyadSize>
struct alignas(64) EdgeBlock {
  std::array<IndexColumn, 2> ends;
  Column length_m;
  Columns3 start_m;
  std::array<Column, DyadSize> dyad;
};
/// The dyads of two faces sum to a symmetric one with no trace: xx, xy, xz, yy, yz.
using SharedEdgeBlock = EdgeBlock<5>;
/// An edge with one face in the patch: n, then m.
using RimEdgeBlock = EdgeBlock<6>;

struct FaceBlock {
  Columns3 normal;
  Column offset_m;  ///< Of the face's plane from the origin.
  Column twice_area_m2;
  Columns3 opposite_side_m2;  ///< Squared.
  std::array<IndexColumn, 3> corners;
};

inline constexpr std::size_t most_patch_faces = 1024;

/// Neighbouring faces, with each of their vertices and edges held once.
struct Patch {
  std::vector<VertexBlock> vertices;
  std::vector<SharedEdgeBlock> shared_edges;
  std::vector<RimEdgeBlock> rim_edges;
  std::vector<FaceBlock> faces;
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

}  // namespace cometnav::polyhedron
