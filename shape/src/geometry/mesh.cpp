#include "cometnav/shape/mesh.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

#include <Eigen/Geometry>

#include "cometnav/internal/statistics.hpp"

namespace cometnav {

Eigen::Vector3d Mesh::area_vector_m2(std::size_t face) const {
  const auto [a, b, c] = faces[face];
  return (vertices_m[b] - vertices_m[a]).cross(vertices_m[c] - vertices_m[a]) / 2;
}

std::vector<Eigen::Vector3d> vertex_normals(const Mesh& mesh) {
  std::vector<Eigen::Vector3d> normals(mesh.vertices_m.size(), Eigen::Vector3d::Zero());
  for (std::size_t face = 0; face < mesh.faces.size(); ++face) {
    const Eigen::Vector3d area_m2 = mesh.area_vector_m2(face);
    for (const std::uint32_t vertex : mesh.faces[face]) normals[vertex] += area_m2;
  }
  for (Eigen::Vector3d& normal : normals) normal.normalize();
  return normals;
}

double bounding_radius_m(const Mesh& mesh, const Eigen::Vector3d& centre_m) {
  double squared_m2 = 0;
  for (const Mesh::Face& face : mesh.faces) {
    for (const std::uint32_t vertex : face) {
      squared_m2 = std::max(squared_m2, (mesh.vertices_m[vertex] - centre_m).squaredNorm());
    }
  }
  return std::sqrt(squared_m2);
}

double median_edge_length_m(const Mesh& mesh) {
  if (mesh.faces.empty()) return 0;
  std::vector<double> squares_m2;
  squares_m2.reserve(3 * mesh.faces.size());
  for (const Mesh::Face& face : mesh.faces) {
    for (int side = 0; side < 3; ++side) {
      squares_m2.push_back(
          (mesh.vertices_m[face[side]] - mesh.vertices_m[face[(side + 1) % 3]]).squaredNorm());
    }
  }
  return std::sqrt(internal::median(squares_m2));
}

std::size_t weld_vertices(Mesh& mesh) {
  std::vector<Eigen::Vector3d>& vertices = mesh.vertices_m;
  std::vector<std::uint32_t> order(vertices.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::uint32_t i) {
    return std::tuple(vertices[i].x(), vertices[i].y(), vertices[i].z(), i);
  });
  // First the earliest vertex at the same place, then that vertex's new number.
  std::vector<std::uint32_t> target(vertices.size());
  for (std::size_t k = 0; k < order.size(); ++k) {
    const bool repeat = k > 0 && vertices[order[k]] == vertices[order[k - 1]];
    target[order[k]] = repeat ? target[order[k - 1]] : order[k];
  }
  std::uint32_t kept = 0;
  for (std::size_t i = 0; i < vertices.size(); ++i) {
    if (target[i] == i) {
      vertices[kept] = vertices[i];
      target[i] = kept++;
    } else {
      target[i] = target[target[i]];
    }
  }
  for (Mesh::Face& face : mesh.faces) {
    for (std::uint32_t& vertex : face) vertex = target[vertex];
  }
  vertices.resize(kept);
  vertices.shrink_to_fit();
  return order.size() - kept;
}

}  // namespace cometnav
