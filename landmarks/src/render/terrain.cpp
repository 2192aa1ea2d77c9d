#include <algorithm>
#include <cmath>
#include <utility>

#include <Eigen/Geometry>

#include "cometnav/landmarks/render.hpp"

namespace cometnav {

Terrain::Terrain(Mesh mesh) : rays_(std::move(mesh)) {
  const Mesh& kept = rays_.mesh();
  normals_ = std::make_shared<const std::vector<Eigen::Vector3d>>(cometnav::vertex_normals(kept));
  edge_m_ = median_edge_length_m(kept);

  Eigen::AlignedBox3d box;
  for (const Eigen::Vector3d& vertex : kept.vertices_m) box.extend(vertex);
  centre_m_ = box.center();
  radius_m_ = bounding_radius_m(kept, centre_m_);
}

}  // namespace cometnav
