// The vertices in each cell of a lattice merge into one (Rossignac and Borrel 1993).
#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "cometnav/internal/shape_rays.hpp"
#include "cometnav/landmarks/render.hpp"

namespace cometnav {
namespace {

// A surface that is oblique to the lattice meets half as many cells again as its area would fill,
// and has two faces for each vertex.
constexpr double faces_per_cell_area = 3;
// What a mesh lacks between its vertices.
constexpr double unmeshed_height_edges = 0.1;
constexpr std::size_t most_height_samples = 5000;

double rms_height_m(const Terrain& terrain, const CoarseMesh& coarse, double reach_m) {
  const internal::ShapeRays rays(coarse.shape());
  const std::vector<Eigen::Vector3d>& vertices_m = terrain.mesh().vertices_m;
  double squares_m2 = 0;
  double count = 0;
  for (std::size_t k = 0; k < vertices_m.size(); k += vertices_m.size() / most_height_samples + 1) {
    const Eigen::Vector3d& up = terrain.vertex_normals()[k];
    const auto hit = rays.entry(vertices_m[k] + reach_m * up, -up, 2 * reach_m);
    if (!hit) continue;
    squares_m2 += std::pow((hit->distance_m - reach_m) * up.dot(hit->normal), 2);
    ++count;
  }
  return count > 0 ? std::sqrt(squares_m2 / count) : reach_m;
}

}  // namespace

CoarseMesh coarse_mesh_of(const Terrain& terrain, int about_faces) {
  const Mesh& mesh = terrain.mesh();
  double area_m2 = 0;
  for (const auto& [a, b, c] : mesh.faces) {
    area_m2 += (mesh.vertices_m[b] - mesh.vertices_m[a])
                   .cross(mesh.vertices_m[c] - mesh.vertices_m[a])
                   .norm() /
               2;
  }
  const double cell_m = std::sqrt(faces_per_cell_area * area_m2 / std::max(about_faces, 20));

  std::map<std::array<int, 3>, std::uint32_t> cells;
  std::vector<Eigen::Vector4d> sums;
  std::vector<std::uint32_t> merged_into;
  for (const Eigen::Vector3d& vertex_m : mesh.vertices_m) {
    const Eigen::Array3i cell =
        ((vertex_m - terrain.centre_m()) / cell_m).array().floor().cast<int>();
    const auto [place, is_new] = cells.try_emplace({cell.x(), cell.y(), cell.z()}, sums.size());
    if (is_new) sums.emplace_back(Eigen::Vector4d::Zero());
    sums[place->second] += vertex_m.homogeneous();
    merged_into.push_back(place->second);
  }
  std::set<CoarseShape::Face> faces;
  for (const auto& [a, b, c] : mesh.faces) {
    CoarseShape::Face face{merged_into[a], merged_into[b], merged_into[c]};
    std::rotate(face.begin(), std::ranges::min_element(face), face.end());
    if (face[0] != face[1] && face[1] != face[2] && face[2] != face[0]) faces.insert(face);
  }

  CoarseMesh coarse{.faces = {faces.begin(), faces.end()}};
  for (const Eigen::Vector4d& sum : sums)
    coarse.vertices_m.emplace_back(sum.hnormalized().cast<float>());
  coarse.sigma_m = std::hypot(rms_height_m(terrain, coarse, cell_m / 2),
                              unmeshed_height_edges * terrain.edge_m());
  return coarse;
}

}  // namespace cometnav
