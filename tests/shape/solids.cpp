#include "solids.hpp"

namespace cometnav::test {
namespace {

void add_ball_patch(Mesh& mesh, const Eigen::Vector3d& a, const Eigen::Vector3d& b,
                    const Eigen::Vector3d& c, int levels) {
  if (levels == 0) {
    const auto first = static_cast<std::uint32_t>(mesh.vertices_m.size());
    mesh.vertices_m.insert(mesh.vertices_m.end(), {a, b, c});
    mesh.faces.push_back({first, first + 1, first + 2});
    return;
  }
  const Eigen::Vector3d ab = (a + b).normalized();
  const Eigen::Vector3d bc = (b + c).normalized();
  const Eigen::Vector3d ca = (c + a).normalized();
  add_ball_patch(mesh, a, ab, ca, levels - 1);
  add_ball_patch(mesh, ab, b, bc, levels - 1);
  add_ball_patch(mesh, ca, bc, c, levels - 1);
  add_ball_patch(mesh, ab, bc, ca, levels - 1);
}

}  // namespace

Mesh box(const Eigen::Vector3d& low_m, const Eigen::Vector3d& high_m) {
  Mesh mesh{.faces = {{0, 2, 3},
                      {0, 3, 1},
                      {4, 5, 7},
                      {4, 7, 6},
                      {0, 1, 5},
                      {0, 5, 4},
                      {2, 6, 7},
                      {2, 7, 3},
                      {0, 4, 6},
                      {0, 6, 2},
                      {1, 3, 7},
                      {1, 7, 5}}};
  for (int i = 0; i < 8; ++i) {
    mesh.vertices_m.emplace_back((i & 1 ? high_m : low_m).x(), (i & 2 ? high_m : low_m).y(),
                                 (i & 4 ? high_m : low_m).z());
  }
  return mesh;
}

Mesh ball(double radius_m, int levels, const Eigen::Vector3d& centre_m) {
  Mesh mesh;
  Eigen::Vector3d a = Eigen::Vector3d::UnitX();
  for (int quarter = 0; quarter < 4; ++quarter) {
    const Eigen::Vector3d b(-a.y(), a.x(), 0);
    add_ball_patch(mesh, a, b, Eigen::Vector3d::UnitZ(), levels);
    add_ball_patch(mesh, b, a, -Eigen::Vector3d::UnitZ(), levels);
    a = b;
  }
  weld_vertices(mesh);
  for (Eigen::Vector3d& vertex : mesh.vertices_m) vertex = centre_m + radius_m * vertex;
  return mesh;
}

Mesh joined(Mesh first, const Mesh& second) {
  const auto offset = static_cast<std::uint32_t>(first.vertices_m.size());
  first.vertices_m.insert(first.vertices_m.end(), second.vertices_m.begin(),
                          second.vertices_m.end());
  for (const auto& [a, b, c] : second.faces)
    first.faces.push_back({a + offset, b + offset, c + offset});
  return first;
}

Mesh inside_out(Mesh mesh) {
  for (Mesh::Face& face : mesh.faces) std::swap(face[0], face[1]);
  return mesh;
}

}  // namespace cometnav::test
