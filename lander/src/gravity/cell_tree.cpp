#include "gravity/cell_tree.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/Geometry>
#include <tbb/parallel_for.h>

#include "gravity/moments.hpp"
#include "gravity/patch.hpp"

namespace cometnav {
inline namespace lander {
namespace polyhedron {
namespace {

constexpr std::size_t most_leaf_faces = 128;
constexpr std::size_t most_patch_faces = 6144;

// What a parent needs to know of a cell; see CellBlock.
struct Expansion {
  Eigen::Vector3d centre_m;
  double radius_m = 0;
  double remainder = 0;
  std::array<Moments, density_count> moments;
};

std::size_t groups_needed(std::size_t faces, std::size_t most_in_each) {
  return (faces + most_in_each - 1) / most_in_each;
}

// So few that the levels below are nearly full.
std::size_t child_count(std::size_t faces) {
  std::size_t capacity = most_leaf_faces;
  while (capacity * block_lanes < faces) capacity *= block_lanes;
  return groups_needed(faces, capacity);
}

// With its moments still zero.
Expansion empty_expansion(const Mesh& mesh, FaceGroup faces, int degree) {
  Eigen::AlignedBox3d box;
  for (const PlacedFace& face : faces) {
    for (const std::uint32_t vertex : mesh.faces[face.index]) box.extend(mesh.vertices_m[vertex]);
  }
  Expansion expansion{.centre_m = box.center()};
  expansion.moments.fill(zero_moments(degree));
  for (const PlacedFace& face : faces) {
    // A power of the distance is convex: its mean over a face is at most that over the corners.
    double powers = 0;
    for (const std::uint32_t vertex : mesh.faces[face.index]) {
      const double distance_m = (mesh.vertices_m[vertex] - expansion.centre_m).norm();
      expansion.radius_m = std::max(expansion.radius_m, distance_m);
      double power = distance_m;
      for (int n = 0; n < degree; ++n) power *= distance_m;
      powers += power;
    }
    expansion.remainder += mesh.area_vector_m2(face.index).norm() * powers / 3;
  }
  return expansion;
}

void integrate_faces(const Mesh& mesh, FaceGroup faces, int degree, Expansion& expansion) {
  CornerProducts products(degree);
  for (const PlacedFace& face : faces) {
    const Triangle triangle(mesh, face.index);
    const auto& [a, b, c] = triangle.corners_m;
    products.set({a - expansion.centre_m, b - expansion.centre_m, c - expansion.centre_m});
    const Eigen::Vector3d weights = triangle.twice_area_m2 * triangle.normal;
    for (int axis = 0; axis < 3; ++axis) products.add_to(expansion.moments[axis], weights[axis]);
    products.add_to(expansion.moments[3], weights.dot(a));
  }
  for (Moments& moments : expansion.moments) finish_moments(moments, degree, 2);
}

CellBlock packed(const std::vector<Expansion>& expansions, int degree) {
  CellBlock block{.degree = degree, .terms = std::vector<TermBlock>(series_index(degree + 1, 0))};
  block.remainder.fill(INFINITY);  // an unused lane is never far enough
  for (std::size_t lane = 0; lane < expansions.size(); ++lane) {
    const Expansion& expansion = expansions[lane];
    for (int axis = 0; axis < 3; ++axis) block.centre_m[axis][lane] = expansion.centre_m[axis];
    block.radius_m[lane] = expansion.radius_m;
    block.remainder[lane] = expansion.remainder;
    for (int n = 0; n <= degree; ++n) {
      for (int m = 0; m <= n; ++m) {
        const std::size_t k = series_index(n, m);
        for (std::size_t density = 0; density < density_count; ++density) {
          const std::complex<double> moment = expansion.moments[density][k] * (m == 0 ? 1.0 : 2.0);
          block.terms[k].real[density][lane] = moment.real();
          block.terms[k].imaginary[density][lane] = moment.imag();
        }
      }
    }
  }
  return block;
}

Expansion build_cell(const Mesh& mesh, FaceGroup faces, int degree, Cell& cell) {
  Expansion expansion = empty_expansion(mesh, faces, degree);
  if (faces.size() <= most_leaf_faces) {
    cell.patch = make_patch(mesh, faces);
    integrate_faces(mesh, faces, degree, expansion);
    return expansion;
  }
  const std::vector<FaceGroup> groups = split_faces(faces, child_count(faces.size()));
  cell.children.resize(groups.size());
  std::vector<Expansion> parts(groups.size());
  tbb::parallel_for(std::size_t{0}, groups.size(), [&](std::size_t k) {
    parts[k] = build_cell(mesh, groups[k], degree, cell.children[k]);
  });
  cell.expansions = packed(parts, degree);
  for (const Expansion& part : parts) {
    for (std::size_t density = 0; density < density_count; ++density) {
      add_shifted(part.moments[density], degree, part.centre_m - expansion.centre_m,
                  expansion.moments[density]);
    }
  }
  return expansion;
}

}  // namespace

std::vector<Patch> make_patches(const Mesh& mesh) {
  std::vector<PlacedFace> faces = placed_faces(mesh);
  const std::vector<FaceGroup> groups =
      split_faces(faces, groups_needed(faces.size(), most_patch_faces));
  std::vector<Patch> patches(groups.size());
  tbb::parallel_for(std::size_t{0}, groups.size(),
                    [&](std::size_t k) { patches[k] = make_patch(mesh, groups[k]); });
  return patches;
}

Cell make_cell_tree(const Mesh& mesh, int degree) {
  std::vector<PlacedFace> faces = placed_faces(mesh);
  Cell root;
  build_cell(mesh, faces, degree, root);
  return root;
}

void add_cell(const Cell& cell, const Point& point_m, double allowance_m, Sums& sums) {
  if (cell.children.empty()) return add_patch(cell.patch, point_m, sums);
  const unsigned added = add_far_cells(cell.expansions, point_m, allowance_m, sums);
  for (std::size_t k = 0; k < cell.children.size(); ++k) {
    if ((added >> k & 1) == 0) add_cell(cell.children[k], point_m, allowance_m, sums);
  }
}

}  // namespace polyhedron
}  // namespace lander
}  // namespace cometnav
