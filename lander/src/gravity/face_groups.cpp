#include "gravity/face_groups.hpp"

#include <algorithm>

#include <Eigen/Geometry>

namespace cometnav {
inline namespace lander {
namespace polyhedron {
namespace {

void bisect_faces(FaceGroup faces, std::span<FaceGroup> groups) {
  if (groups.size() == 1) {
    groups[0] = faces;
    return;
  }
  Eigen::AlignedBox3f box;
  for (const PlacedFace& face : faces) box.extend(face.centre_m);
  Eigen::Index axis = 0;
  box.sizes().maxCoeff(&axis);

  const std::size_t low_groups = groups.size() / 2;
  const std::size_t low_faces = faces.size() * low_groups / groups.size();
  std::ranges::nth_element(faces, faces.begin() + static_cast<std::ptrdiff_t>(low_faces), {},
                           [axis](const PlacedFace& face) { return face.centre_m[axis]; });
  bisect_faces(faces.first(low_faces), groups.first(low_groups));
  bisect_faces(faces.subspan(low_faces), groups.subspan(low_groups));
}

}  // namespace

std::vector<PlacedFace> placed_faces(const Mesh& mesh) {
  std::vector<PlacedFace> faces;
  faces.reserve(mesh.faces.size());
  for (const auto& [a, b, c] : mesh.faces) {
    const Eigen::Vector3d sum_m = mesh.vertices_m[a] + mesh.vertices_m[b] + mesh.vertices_m[c];
    faces.push_back({(sum_m / 3).cast<float>(), static_cast<std::uint32_t>(faces.size())});
  }
  return faces;
}

std::vector<FaceGroup> split_faces(FaceGroup faces, std::size_t count) {
  std::vector<FaceGroup> groups(count);
  bisect_faces(faces, groups);
  return groups;
}

Triangle::Triangle(const Mesh& mesh, std::size_t face) {
  for (int k = 0; k < 3; ++k) corners_m[k] = mesh.vertices_m[mesh.faces[face][k]];
  const auto& [a, b, c] = corners_m;
  const Eigen::Vector3d cross = (b - a).cross(c - a);
  if (cross.norm() <= 1e-15 * ((b - a).squaredNorm() + (c - a).squaredNorm())) return;
  twice_area_m2 = cross.norm();
  normal = cross.normalized();
}

}  // namespace polyhedron
}  // namespace lander
}  // namespace cometnav
