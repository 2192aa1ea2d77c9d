#include "meshing/cgal.hpp"

#include <algorithm>
#include <iterator>
#include <map>
#include <numeric>
#include <utility>

#define CGAL_HOLE_FILLING_DO_NOT_USE_CDT2  // only for flat holes, and slow to compile
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/Polygon_mesh_processing/orient_polygon_soup.h>
#include <CGAL/Polygon_mesh_processing/polygon_soup_to_polygon_mesh.h>
#include <CGAL/Polygon_mesh_processing/self_intersections.h>
#include <CGAL/Polygon_mesh_processing/triangulate_hole.h>
#include <CGAL/Surface_mesh.h>
#include <CGAL/Surface_mesh_simplification/Policies/Edge_collapse/Bounded_normal_change_filter.h>
#include <CGAL/Surface_mesh_simplification/edge_collapse.h>

namespace cometnav::shape {
namespace {

namespace pmp = CGAL::Polygon_mesh_processing;
namespace sms = CGAL::Surface_mesh_simplification;

using Point = CGAL::Exact_predicates_inexact_constructions_kernel::Point_3;
using Halfedges = CGAL::Surface_mesh<Point>;

// Where the Delaunay triangles of a rim do not span it, all its triangles are tried: n^3 work.
constexpr std::size_t most_edges_for_a_full_search = 300;

std::vector<Point> points_of(const Mesh& mesh) {
  std::vector<Point> points;
  points.reserve(mesh.vertices_m.size());
  for (const Eigen::Vector3d& at : mesh.vertices_m) points.emplace_back(at.x(), at.y(), at.z());
  return points;
}

// Vertices and faces keep their numbers.
Halfedges halfedges_of(const Mesh& mesh) {
  Halfedges surface;
  pmp::polygon_soup_to_polygon_mesh(points_of(mesh), mesh.faces, surface);
  return surface;
}

std::vector<Mesh::Face> faces_of(const Halfedges& surface) {
  std::vector<Mesh::Face> faces;
  faces.reserve(surface.number_of_faces());
  for (const Halfedges::Face_index face : surface.faces()) {
    const Halfedges::Halfedge_index side = surface.halfedge(face);
    faces.push_back({surface.source(side).idx(), surface.target(side).idx(),
                     surface.target(surface.next(side)).idx()});
  }
  return faces;
}

using Rim = std::vector<Halfedges::Halfedge_index>;

std::vector<Rim> rims_of(const Halfedges& surface) {
  std::vector<Rim> rims;
  std::vector<bool> seen(surface.number_of_halfedges());
  for (Halfedges::Halfedge_index side : surface.halfedges()) {
    if (seen[side.idx()] || !surface.is_border(side)) continue;
    for (Rim& rim = rims.emplace_back(); !seen[side.idx()]; side = surface.next(side)) {
      seen[side.idx()] = true;
      rim.push_back(side);
    }
  }
  return rims;
}

// Merges the ends of two sides of a rim, which cuts the rim in two. False if that would double an
// edge.
bool pinch_rim(Halfedges& surface, Halfedges::Halfedge_index one, Halfedges::Halfedge_index other) {
  const auto around = CGAL::halfedges_around_target(other, surface);
  const Rim spokes(around.begin(), around.end());
  const Halfedges::Vertex_index kept = surface.target(one);
  const auto reaches_kept = [&](Halfedges::Halfedge_index spoke) {
    const Halfedges::Vertex_index from = surface.source(spoke);
    return from == kept || surface.halfedge(from, kept).is_valid();
  };
  if (std::ranges::any_of(spokes, reaches_kept)) return false;
  for (const Halfedges::Halfedge_index spoke : spokes) surface.set_target(spoke, kept);
  const Halfedges::Halfedge_index after_one = surface.next(one);
  surface.set_next(one, surface.next(other));
  surface.set_next(other, after_one);
  return true;
}

// Holes that meet at a vertex have become one, whose rim passes through each copy of that vertex.
// A single patch would fold there, so the copies are merged again.
void part_touching_holes(Halfedges& surface, Mesh& mesh) {
  std::vector<std::uint32_t> merged_into(mesh.vertices_m.size());
  std::iota(merged_into.begin(), merged_into.end(), 0);
  for (const Rim& rim : rims_of(surface)) {
    std::map<Point, Halfedges::Halfedge_index> arrivals;
    for (const Halfedges::Halfedge_index side : rim) {
      const Halfedges::Vertex_index vertex = surface.target(side);
      const auto [arrival, is_first] = arrivals.emplace(surface.point(vertex), side);
      if (is_first || !pinch_rim(surface, arrival->second, side)) continue;
      merged_into[vertex.idx()] = surface.target(side).idx();
      for (auto inner = surface.next(side); inner != side; inner = surface.next(inner)) {
        const auto passed = arrivals.find(surface.point(surface.target(inner)));
        if (passed != arrivals.end() && passed->second == inner) arrivals.erase(passed);
      }
    }
  }
  for (Mesh::Face& face : mesh.faces) {
    for (std::uint32_t& vertex : face) vertex = merged_into[vertex];
  }
}

bool span_hole(Halfedges& surface, Halfedges::Halfedge_index rim, std::size_t edges) {
  const auto how =
      CGAL::parameters::do_not_use_cubic_algorithm(edges > most_edges_for_a_full_search);
#if CGAL_VERSION_NR >= CGAL_VERSION_NUMBER(5, 6, 0)
  pmp::triangulate_hole(surface, rim, how);
#else
  pmp::triangulate_hole(surface, rim, CGAL::Emptyset_iterator(), how);
#endif
  return !surface.is_border(rim);
}

}  // namespace

void make_manifold(Mesh& mesh) {
  pmp::orient_polygon_soup(mesh.vertices_m, mesh.faces);
}

std::vector<std::array<std::uint32_t, 2>> intersecting_faces(const Mesh& mesh) {
  std::vector<std::pair<Halfedges::Face_index, Halfedges::Face_index>> found;
  pmp::self_intersections(halfedges_of(mesh), std::back_inserter(found));
  std::vector<std::array<std::uint32_t, 2>> pairs;
  for (const auto& [one, other] : found) {
    // A face without area is reported as a pair with itself.
    if (one != other) pairs.push_back({one.idx(), other.idx()});
  }
  return pairs;
}

HoleCount fill_holes(Mesh& mesh, std::size_t most_edges) {
  Halfedges surface = halfedges_of(mesh);
  part_touching_holes(surface, mesh);
  HoleCount holes;
  for (const Rim& rim : rims_of(surface)) {
    const bool filled = rim.size() <= most_edges && span_hole(surface, rim.front(), rim.size());
    ++(filled ? holes.filled : holes.open);
  }
  const std::vector<Mesh::Face> faces = faces_of(surface);
  mesh.faces.insert(mesh.faces.end(), faces.begin() + std::ssize(mesh.faces), faces.end());
  if (holes.open > 0) make_manifold(mesh);
  return holes;
}

std::optional<Mesh> collapse_edges(const Mesh& mesh, std::size_t most_faces) {
  if (!pmp::is_polygon_soup_a_polygon_mesh(mesh.faces)) return std::nullopt;
  Halfedges surface = halfedges_of(mesh);
  const auto few_enough = [&](const auto&...) { return surface.number_of_faces() <= most_faces; };
  sms::edge_collapse(surface, few_enough,
                     CGAL::parameters::filter(sms::Bounded_normal_change_filter<>()));
  Mesh coarse{mesh.vertices_m, faces_of(surface)};
  for (const Halfedges::Vertex_index vertex : surface.vertices()) {
    const Point& at = surface.point(vertex);
    coarse.vertices_m[vertex.idx()] = Eigen::Vector3d(at.x(), at.y(), at.z());
  }
  return coarse;
}

}  // namespace cometnav::shape
