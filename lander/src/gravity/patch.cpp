#include "gravity/patch.hpp"

#include <algorithm>
#include <cassert>

#include <Eigen/Geometry>

namespace cometnav::polyhedron {
namespace {

// A side of one face.
struct HalfEdge {
  std::pair<std::int32_t, std::int32_t> ends;  // in the patch, the lower first
  Eigen::Vector3d start_m;
  double length_m = 0;
  Eigen::Vector3d normal;
  Eigen::Vector3d outward;
};

// Fills blocks a lane at a time.
template <typename Block>
class BlockWriter {
 public:
  explicit BlockWriter(std::vector<Block>& blocks) : blocks_(blocks) {}

  std::pair<Block&, std::size_t> next() {
    const std::size_t lane = count_++ % block_lanes;
    if (lane == 0) blocks_.emplace_back();
    return {blocks_.back(), lane};
  }

 private:
  std::vector<Block>& blocks_;
  std::size_t count_ = 0;
};

void put_vector(Column* columns, std::size_t lane, const Eigen::Vector3d& vector) {
  for (int axis = 0; axis < 3; ++axis) columns[axis][lane] = vector[axis];
}

template <typename Block>
void put_edge(Block& block, std::size_t lane, const HalfEdge& edge) {
  block.ends[0][lane] = edge.ends.first;
  block.ends[1][lane] = edge.ends.second;
  block.length_m[lane] = edge.length_m;
  put_vector(block.start_m.data(), lane, edge.start_m);
}

// Returns the mesh's index of each, in rising order.
std::vector<std::uint32_t> put_vertices(const Mesh& mesh, FaceGroup faces, Patch& patch) {
  std::vector<std::uint32_t> used;
  used.reserve(3 * faces.size());
  for (const PlacedFace& face : faces) {
    used.insert(used.end(), mesh.faces[face.index].begin(), mesh.faces[face.index].end());
  }
  std::ranges::sort(used);
  used.erase(std::unique(used.begin(), used.end()), used.end());
  BlockWriter writer(patch.vertices);
  for (const std::uint32_t vertex : used) {
    const auto [block, lane] = writer.next();
    put_vector(block.position_m.data(), lane, mesh.vertices_m[vertex]);
  }
  return used;
}

// Returns their sides.
std::vector<HalfEdge> put_faces(const Mesh& mesh, FaceGroup faces,
                                const std::vector<std::uint32_t>& vertices, Patch& patch) {
  std::vector<HalfEdge> sides;
  sides.reserve(3 * faces.size());
  BlockWriter writer(patch.faces);
  for (const PlacedFace& face : faces) {
    const Triangle triangle(mesh, face.index);
    if (triangle.twice_area_m2 == 0) continue;
    const auto [block, lane] = writer.next();
    put_vector(block.normal.data(), lane, triangle.normal);
    block.offset_m[lane] = triangle.normal.dot(triangle.corners_m[0]);
    block.twice_area_m2[lane] = triangle.twice_area_m2;
    for (int k = 0; k < 3; ++k) {
      block.corners[k][lane] = static_cast<std::int32_t>(
          std::ranges::lower_bound(vertices, mesh.faces[face.index][k]) - vertices.begin());
    }
    for (int k = 0; k < 3; ++k) {
      const int next = (k + 1) % 3;
      const Eigen::Vector3d side_m = triangle.corners_m[next] - triangle.corners_m[k];
      block.opposite_side_m2[(k + 2) % 3][lane] = side_m.squaredNorm();
      const double length_m = side_m.norm();
      sides.push_back({std::minmax(block.corners[k][lane], block.corners[next][lane]),
                       triangle.corners_m[k], length_m, triangle.normal,
                       side_m.cross(triangle.normal) / length_m});
    }
  }
  return sides;
}

void put_edges(const std::vector<HalfEdge>& sides, Patch& patch) {
  // Sorted by their ends, the two sides of an edge follow one another.
  std::vector<std::uint64_t> keys;
  keys.reserve(sides.size());
  for (const HalfEdge& side : sides) {
    const std::uint64_t ends = side.ends.first << 16 | side.ends.second;
    keys.push_back(ends << 32 | keys.size());
  }
  std::ranges::sort(keys);
  const auto side_at = [&](std::size_t k) -> const HalfEdge& {
    return sides[static_cast<std::uint32_t>(keys[k])];
  };

  BlockWriter shared(patch.shared_edges);
  BlockWriter rim(patch.rim_edges);
  for (std::size_t k = 0; k < keys.size(); ++k) {
    const HalfEdge& side = side_at(k);
    if (k + 1 < keys.size() && side_at(k + 1).ends == side.ends) {
      const HalfEdge& twin = side_at(++k);
      const Eigen::Matrix3d dyad =
          side.normal * side.outward.transpose() + twin.normal * twin.outward.transpose();
      const auto [block, lane] = shared.next();
      put_edge(block, lane, side);
      put_vector(block.dyad.data(), lane, dyad.col(0));
      block.dyad[3][lane] = dyad(1, 1);
      block.dyad[4][lane] = dyad(1, 2);
    } else {
      const auto [block, lane] = rim.next();
      put_edge(block, lane, side);
      put_vector(block.dyad.data(), lane, side.normal);
      put_vector(block.dyad.data() + 3, lane, side.outward);
    }
  }
}

}  // namespace

Patch make_patch(const Mesh& mesh, FaceGroup faces) {
  assert(faces.size() <= most_patch_faces);
  Patch patch;
  const std::vector<std::uint32_t> vertices = put_vertices(mesh, faces, patch);
  put_edges(put_faces(mesh, faces, vertices, patch), patch);
  return Patch(patch);  // a copy has no spare capacity
}

}  // namespace cometnav::polyhedron
