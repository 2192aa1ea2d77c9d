#include "cometnav/shape/meshing.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "cometnav/astro/error.hpp"

#include "geometry/pieces.hpp"
#include "meshing/cgal.hpp"
#include "meshing/soup.hpp"

namespace cometnav {
namespace {

constexpr std::size_t tetrahedron_faces = 4;

// Fins and islands, which filling would close into slivers. The largest piece always stays.
std::vector<bool> faces_of_scraps(const Mesh& mesh, double least_share) {
  const std::vector<shape::Piece> pieces = shape::find_pieces(mesh);
  std::vector<double> areas_m2(pieces.size());
  double whole_m2 = 0;
  for (std::size_t k = 0; k < pieces.size(); ++k) {
    for (const std::uint32_t face : pieces[k].faces)
      areas_m2[k] += mesh.area_vector_m2(face).norm();
    whole_m2 += areas_m2[k];
  }
  if (!(whole_m2 > 0)) throw InputError("found no face with any area, expected a surface");
  const double least_m2 = std::min(least_share * whole_m2, std::ranges::max(areas_m2));
  std::vector<bool> scraps(mesh.faces.size());
  for (std::size_t k = 0; k < pieces.size(); ++k) {
    if (pieces[k].closed || areas_m2[k] >= least_m2) continue;
    for (const std::uint32_t face : pieces[k].faces) scraps[face] = true;
  }
  return scraps;
}

// Triangles whose corners do not quite meet are each a piece, and none is the surface.
void require_joined_faces(const Mesh& mesh) {
  if (mesh.faces.size() == 1 || check_mesh(mesh).components < mesh.faces.size()) return;
  throw InputError(
      "found no two faces that share an edge, expected a surface; give a larger `weld_distance_m`");
}

}  // namespace

SelfIntersections find_self_intersections(const Mesh& mesh) {
  shape::require_faces(mesh);
  Mesh surface = mesh;
  shape::weld_seams(surface, 0);
  const std::vector<std::uint32_t> numbers = shape::remove_collapsed_faces(surface);
  shape::make_manifold(surface);
  SelfIntersections found;
  for (const auto& [one, other] : shape::intersecting_faces(surface)) {
    found.pairs.push_back({numbers[std::min(one, other)], numbers[std::max(one, other)]});
    found.faces.insert(found.faces.end(), {numbers[one], numbers[other]});
  }
  std::ranges::sort(found.pairs);
  std::ranges::sort(found.faces);
  found.faces.erase(std::unique(found.faces.begin(), found.faces.end()), found.faces.end());
  return found;
}

void RepairOptions::validate() const {
  if (!std::isfinite(weld_distance_m) || weld_distance_m < 0) {
    throw InputError(
        fmt::format("found {} for `weld_distance_m`, expected zero or more", weld_distance_m));
  }
  if (!(least_piece_share >= 0 && least_piece_share <= 1)) {
    throw InputError(
        fmt::format("found {} for `least_piece_share`, expected 0 to 1", least_piece_share));
  }
}

RepairedMesh repair_mesh(Mesh mesh, const RepairOptions& options) {
  options.validate();
  shape::require_faces(mesh);
  RepairedMesh repaired;
  const std::size_t faces_given = mesh.faces.size();
  repaired.welded_vertices = shape::weld_seams(mesh, options.weld_distance_m);
  shape::remove_collapsed_faces(mesh);
  shape::remove_repeated_faces(mesh);
  Mesh as_wound = mesh;

  // CGAL winds a piece as its first face is, so the majority is made to prevail first.
  shape::orient_faces(mesh);
  shape::make_manifold(mesh);
  const std::vector<bool> scraps = faces_of_scraps(mesh, options.least_piece_share);
  require_joined_faces(mesh);
  shape::remove_faces(mesh, scraps);
  shape::remove_faces(as_wound, scraps);
  const std::size_t faces_kept = mesh.faces.size();
  repaired.removed_faces = faces_given - faces_kept;

  const shape::HoleCount holes = shape::fill_holes(mesh, options.most_hole_edges);
  shape::orient_faces(mesh);
  shape::remove_unused_vertices(mesh);
  shape::remove_unused_vertices(as_wound);
  repaired.split_vertices = mesh.vertices_m.size() - as_wound.vertices_m.size();
  repaired.filled_holes = holes.filled;
  repaired.open_holes = holes.open;
  repaired.added_faces = mesh.faces.size() - faces_kept;
  for (std::size_t face = 0; face < faces_kept; ++face)
    repaired.turned_faces += mesh.area_vector_m2(face).dot(as_wound.area_vector_m2(face)) < 0;
  for (std::size_t face = faces_kept; face < mesh.faces.size(); ++face)
    repaired.added_area_m2 += mesh.area_vector_m2(face).norm();
  repaired.check = check_mesh(mesh);
  repaired.mesh = std::move(mesh);
  return repaired;
}

Mesh decimate_mesh(const Mesh& mesh, std::size_t most_faces) {
  shape::require_faces(mesh);
  if (most_faces < tetrahedron_faces) {
    throw InputError(fmt::format("found {} faces to decimate to, expected {} or more", most_faces,
                                 tetrahedron_faces));
  }
  Mesh fine = mesh;
  shape::weld_seams(fine, 0);
  shape::remove_collapsed_faces(fine);
  std::optional<Mesh> coarse = shape::collapse_edges(fine, most_faces);
  if (!coarse) {
    const MeshCheck check = check_mesh(fine);
    const bool pinched = check.non_manifold_edges.count == 0 && check.reversed_faces.count == 0;
    throw InputError(fmt::format(
        "expected a manifold surface with all faces wound alike, found {}; repair it first",
        pinched ? "a vertex where two sheets meet" : check.describe()));
  }
  shape::remove_unused_vertices(*coarse);
  return std::move(*coarse);
}

}  // namespace cometnav
