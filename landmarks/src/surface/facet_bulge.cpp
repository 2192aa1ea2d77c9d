#include "surface/facet_bulge.hpp"

#include <algorithm>
#include <utility>
#include <vector>

namespace cometnav {
inline namespace landmarks {
namespace {

// A larger bulge comes of a crease, where the ground is not smooth.
constexpr double most_bulge_edges = 1.0 / 16;

}  // namespace

double bulge_m(const Terrain& terrain, std::size_t face, const Eigen::Array3d& shares) {
  const Mesh& mesh = terrain.mesh();
  const Mesh::Face& corners = mesh.faces[face];
  Eigen::Vector3d point_m = Eigen::Vector3d::Zero();
  for (int k = 0; k < 3; ++k) point_m += shares(k) * mesh.vertices_m[corners[k]];
  double sum_m = 0;
  for (int k = 0; k < 3; ++k) {
    sum_m += shares(k) *
             (mesh.vertices_m[corners[k]] - point_m).dot(terrain.vertex_normals()[corners[k]]);
  }
  return sum_m / 2;
}

Terrain straddling_smooth_surface(const Terrain& terrain) {
  Mesh mesh = terrain.mesh();
  std::vector<double> volumes_m3(mesh.vertices_m.size());
  std::vector<double> areas_m2(mesh.vertices_m.size());
  for (std::size_t face = 0; face < mesh.faces.size(); ++face) {
    const double area_m2 = mesh.area_vector_m2(face).norm();
    // The mean over a face is three quarters of that at its centre.
    const double mean_m = 0.75 * bulge_m(terrain, face, Eigen::Array3d::Constant(1.0 / 3));
    for (const std::uint32_t vertex : mesh.faces[face]) {
      volumes_m3[vertex] += area_m2 * mean_m;
      areas_m2[vertex] += area_m2;
    }
  }
  const double most_m = most_bulge_edges * terrain.edge_m();
  for (std::size_t vertex = 0; vertex < areas_m2.size(); ++vertex) {
    if (areas_m2[vertex] == 0) continue;
    mesh.vertices_m[vertex] += std::clamp(volumes_m3[vertex] / areas_m2[vertex], -most_m, most_m) *
                               terrain.vertex_normals()[vertex];
  }
  return {std::move(mesh), terrain.edge_m()};
}

}  // namespace landmarks
}  // namespace cometnav
