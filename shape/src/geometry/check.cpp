#include "cometnav/shape/check.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>
#include <span>
#include <vector>

#include <Eigen/Geometry>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "geometry/pieces.hpp"

namespace cometnav {
namespace {

constexpr std::uint32_t no_twin = UINT32_MAX;

// Side s of face f, from its corner s to the next, is numbered 3 f + s.
std::pair<std::uint32_t, std::uint32_t> ends_of_side(const Mesh& mesh, std::uint32_t side) {
  const Mesh::Face& face = mesh.faces[side / 3];
  return {face[side % 3], face[(side + 1) % 3]};
}

bool repeats_a_vertex(const Mesh::Face& face) {
  return face[0] == face[1] || face[1] == face[2] || face[2] == face[0];
}

void add_fault(MeshCheck::Faults& faults, const Mesh& mesh, std::size_t face) {
  if (faults.count++ > 0 && faults.face <= face) return;
  faults.face = face;
  faults.position_m = mesh.face_centre_m(face);
}

// For each side, the other side along the same edge. Sides are binned by their lesser vertex.
std::vector<std::uint32_t> pair_sides(const Mesh& mesh, MeshCheck& check) {
  const auto for_each_side = [&](auto visit) {
    for (std::uint32_t side = 0; side < 3 * mesh.faces.size(); ++side) {
      const auto [from, to] = ends_of_side(mesh, side);
      if (!repeats_a_vertex(mesh.faces[side / 3]))
        visit(side, std::min(from, to), std::max(from, to));
    }
  };
  std::vector<std::uint32_t> starts(mesh.vertices_m.size() + 1);
  for_each_side([&](std::uint32_t, std::uint32_t lesser, std::uint32_t) { ++starts[lesser]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<std::pair<std::uint32_t, std::uint32_t>> binned(starts.back());
  for_each_side([&](std::uint32_t side, std::uint32_t lesser, std::uint32_t greater) {
    binned[--starts[lesser]] = {greater, side};
  });

  std::vector<std::uint32_t> twins(3 * mesh.faces.size(), no_twin);
  for (std::size_t vertex = 0; vertex < mesh.vertices_m.size(); ++vertex) {
    const auto end = binned.begin() + starts[vertex + 1];
    auto edge = binned.begin() + starts[vertex];
    std::sort(edge, end);
    while (edge != end) {
      const auto next =
          std::find_if(edge, end, [&](const auto& other) { return other.first != edge->first; });
      if (next - edge == 2) {
        twins[edge[0].second] = edge[1].second;
        twins[edge[1].second] = edge[0].second;
      } else {
        add_fault(next - edge == 1 ? check.open_edges : check.non_manifold_edges, mesh,
                  edge->second / 3);
      }
      edge = next;
    }
  }
  return twins;
}

struct Shell {
  std::span<const std::uint32_t> faces;
  double volume_m3 = 0;  // with every face wound as most are
};

// The connected pieces of a mesh, and the faces wound against most of their piece.
class ShellFinder {
 public:
  ShellFinder(const Mesh& mesh, const std::vector<std::uint32_t>& twins)
      : mesh_(mesh), twins_(twins), winding_(mesh.faces.size()), twisted_(mesh.faces.size()) {
    visited_.reserve(mesh.faces.size());  // never moves, so the shells can point into it
    for (std::uint32_t face = 0; face < mesh.faces.size(); ++face) {
      if (winding_[face] == 0 && !repeats_a_vertex(mesh.faces[face]))
        shells_.push_back(flood(face));
    }
  }

  const std::vector<Shell>& shells() const { return shells_; }
  bool reversed(std::uint32_t face) const { return winding_[face] < 0; }
  /// Where the windings of a one-sided surface meet.
  bool twisted(std::uint32_t face) const { return twisted_[face]; }

 private:
  Shell flood(std::uint32_t seed) {
    const std::size_t first = visited_.size();
    visited_.push_back(seed);
    winding_[seed] = 1;
    for (std::size_t next = first; next < visited_.size(); ++next) spread_from(visited_[next]);

    Shell shell{std::span(visited_).subspan(first)};
    const auto against =
        std::ranges::count_if(shell.faces, [&](auto face) { return reversed(face); });
    const Eigen::Vector3d& apex_m = mesh_.vertices_m[mesh_.faces[seed][0]];
    for (const std::uint32_t face : shell.faces) {
      if (2 * against > std::ssize(shell.faces)) winding_[face] = -winding_[face];
      const Eigen::Vector3d corner_m = mesh_.vertices_m[mesh_.faces[face][0]] - apex_m;
      shell.volume_m3 += winding_[face] * corner_m.dot(mesh_.area_vector_m2(face)) / 3;
    }
    return shell;
  }

  void spread_from(std::uint32_t face) {
    for (std::uint32_t side = 3 * face; side < 3 * face + 3; ++side) {
      const std::uint32_t twin = twins_[side];
      if (twin == no_twin) continue;
      // Neighbours wound alike run along their edge in opposite directions.
      const bool alike = ends_of_side(mesh_, side).first != ends_of_side(mesh_, twin).first;
      const int winding = alike ? winding_[face] : -winding_[face];
      if (winding_[twin / 3] == 0) {
        winding_[twin / 3] = winding;
        visited_.push_back(twin / 3);
      }
      if (winding_[twin / 3] != winding) twisted_[face] = true;
    }
  }

  const Mesh& mesh_;
  const std::vector<std::uint32_t>& twins_;
  std::vector<int> winding_;  // 0 until visited
  std::vector<bool> twisted_;
  std::vector<std::uint32_t> visited_;
  std::vector<Shell> shells_;
};

// By the solid angle of the other shells (Van Oosterom and Strackee 1983).
bool is_cavity(const Mesh& mesh, const Shell& shell, const std::vector<Shell>& shells) {
  const Eigen::Vector3d& point_m = mesh.vertices_m[mesh.faces[shell.faces[0]][0]];
  double solid_angle = 0;
  for (const Shell& other : shells) {
    if (&other == &shell) continue;
    for (const std::uint32_t face : other.faces) {
      const Eigen::Vector3d a = (mesh.vertices_m[mesh.faces[face][0]] - point_m).normalized();
      const Eigen::Vector3d b = (mesh.vertices_m[mesh.faces[face][1]] - point_m).normalized();
      const Eigen::Vector3d c = (mesh.vertices_m[mesh.faces[face][2]] - point_m).normalized();
      solid_angle += 2 * std::atan2(a.dot(b.cross(c)), 1 + a.dot(b) + b.dot(c) + c.dot(a));
    }
  }
  return std::abs(solid_angle) > 2 * std::numbers::pi;
}

// Sets `inside_out`, and visits each face with whether it is wound against the rest of the mesh.
template <typename Visit>
void judge_windings(const Mesh& mesh, const ShellFinder& finder, MeshCheck& check, Visit visit) {
  double volume_m3 = 0;
  for (const Shell& shell : finder.shells()) volume_m3 += shell.volume_m3;
  check.inside_out = check.closed() && volume_m3 < 0;
  int cavity_tests_left = 100;  // each visits every face
  for (const Shell& shell : finder.shells()) {
    const bool against =
        check.closed() && (check.inside_out ? shell.volume_m3 > 0 : shell.volume_m3 < 0);
    const bool inverted =
        against && (cavity_tests_left-- <= 0 || !is_cavity(mesh, shell, finder.shells()));
    for (const std::uint32_t face : shell.faces) visit(face, finder.reversed(face) != inverted);
  }
}

}  // namespace

MeshCheck check_mesh(const Mesh& mesh) {
  MeshCheck check;
  for (std::size_t face = 0; face < mesh.faces.size(); ++face) {
    // Thinner than a millionth of a millionth of its length.
    const auto [a, b, c] = mesh.faces[face];
    const double squares_m2 = (mesh.vertices_m[b] - mesh.vertices_m[a]).squaredNorm() +
                              (mesh.vertices_m[c] - mesh.vertices_m[a]).squaredNorm();
    if (mesh.area_vector_m2(face).norm() <= 1e-12 * squares_m2)
      add_fault(check.degenerate_faces, mesh, face);
  }
  const std::vector<std::uint32_t> twins = pair_sides(mesh, check);
  const ShellFinder finder(mesh, twins);
  check.components = finder.shells().size();
  judge_windings(mesh, finder, check, [&](std::uint32_t face, bool reversed) {
    if (reversed || finder.twisted(face)) add_fault(check.reversed_faces, mesh, face);
  });
  return check;
}

std::vector<shape::Piece> shape::find_pieces(const Mesh& mesh) {
  MeshCheck check;
  const std::vector<std::uint32_t> twins = pair_sides(mesh, check);
  const ShellFinder finder(mesh, twins);
  const auto is_inner = [&](std::size_t face) {
    return std::ranges::count(std::span(twins).subspan(3 * face, 3), no_twin) == 0;
  };
  std::vector<Piece> pieces;
  for (const Shell& shell : finder.shells()) {
    pieces.push_back({.faces = {shell.faces.begin(), shell.faces.end()},
                      .closed = std::ranges::all_of(shell.faces, is_inner)});
  }
  return pieces;
}

void shape::orient_faces(Mesh& mesh) {
  MeshCheck check;
  const std::vector<std::uint32_t> twins = pair_sides(mesh, check);
  std::vector<Mesh::Face> faces = mesh.faces;
  judge_windings(mesh, ShellFinder(mesh, twins), check, [&](std::uint32_t face, bool reversed) {
    if (reversed != check.inside_out) std::swap(faces[face][1], faces[face][2]);
  });
  mesh.faces = std::move(faces);
}

std::string MeshCheck::describe() const {
  std::vector<std::string> parts;
  const auto tell = [&](const Faults& faults, std::string_view kind) {
    if (faults.count == 0) return;
    const Eigen::Vector3d& at = faults.position_m;
    parts.push_back(fmt::format("{} {}{} face {}, near ({:.6g}, {:.6g}, {:.6g}) m", faults.count,
                                kind, faults.count == 1 ? ", at" : "s, the first at",
                                faults.face + 1, at.x(), at.y(), at.z()));
  };
  if (closed() && oriented()) parts.emplace_back("closed and facing outwards");
  tell(open_edges, "open edge");
  tell(non_manifold_edges, "non-manifold edge");
  tell(reversed_faces, "reversed face");
  tell(degenerate_faces, "degenerate face");
  if (inside_out) parts.emplace_back("inside out");
  if (components > 1) parts.push_back(fmt::format("{} separate pieces", components));
  return fmt::format("{}", fmt::join(parts, "; "));
}

}  // namespace cometnav
