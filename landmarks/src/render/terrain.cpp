#include <algorithm>
#include <cmath>
#include <utility>

#include <Eigen/Geometry>

#include "cometnav/astro/error.hpp"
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

Terrain Terrain::with_albedo(std::vector<float> of_vertices) const {
  if (of_vertices.size() != mesh().vertices_m.size())
    throw InputError("a terrain needs one albedo for each of its vertices");
  Terrain painted = *this;
  painted.albedo_ = std::make_shared<const std::vector<float>>(std::move(of_vertices));
  return painted;
}

}  // namespace cometnav
