#include "maplets/sites.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <Eigen/Geometry>
#include <tbb/parallel_for.h>

#include "surface/catalogue.hpp"
#include "surface/visibility.hpp"

namespace cometnav {
inline namespace landmarks {
namespace {

// A maplet holds ground up to this slope from its landmark, and this tilt of a single face.
constexpr double steepest_mean_slope = 1.2;
constexpr double least_cos_tilt = 0.35;
// An existing maplet makes a site needless unless its cells are this much coarser.
constexpr double coarser_ratio = 1.5;

// Of the faces nearby that look the same way as those at the point itself.
Eigen::Vector3d mean_normal(const Terrain& terrain, const Eigen::Vector3d& point_m,
                            double radius_m) {
  const Mesh& mesh = terrain.mesh();
  std::vector<std::uint32_t> faces;
  radius_m = std::max(radius_m, terrain.edge_m());
  terrain.rays().visit_faces_near(point_m, radius_m, [&](std::uint32_t face) {
    faces.push_back(face);
    return radius_m;
  });
  std::ranges::sort(faces);  // the sum must not depend on the search tree
  Eigen::Vector3d normal = Eigen::Vector3d::Zero();
  for (const double reach_m : {std::max(radius_m / 3, terrain.edge_m()), radius_m}) {
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();
    for (const std::uint32_t face : faces) {
      const Eigen::Vector3d centre_m = mesh.face_centre_m(face);
      const Eigen::Vector3d area = mesh.area_vector_m2(face);
      if ((centre_m - point_m).norm() < reach_m && area.dot(normal) >= 0) sum += area;
    }
    normal = sum.normalized();
  }
  return normal;
}

Maplet blank_maplet(const Site& site, int cells) {
  const Eigen::Vector3d east = site.up.head<2>().norm() > 1e-3
                                   ? Eigen::Vector3d::UnitZ().cross(site.up).normalized()
                                   : site.up.unitOrthogonal();
  Maplet maplet{.origin_m = site.origin_m,
                .cell_m = site.cell_m,
                .heights_m = {cells + 1, cells + 1},
                .albedo = {cells, cells}};
  maplet.maplet_from_body << east.transpose(), site.up.cross(east).transpose(), site.up.transpose();
  return maplet;
}

// At a maplet's corners; NaN where the mesh overhangs or falls away.
Cells mesh_heights_m(const Terrain& terrain, const Maplet& maplet) {
  const int side = maplet.cells() + 1;
  const Eigen::Vector3d up = maplet.maplet_from_body.row(2);
  Cells heights_m = Cells::Constant(side, side, std::numeric_limits<float>::quiet_NaN());
  for (int j = 0; j < side; ++j) {
    for (int i = 0; i < side; ++i) {
      const Eigen::Vector2d across_m =
          (Eigen::Array2d(i, j) - maplet.cells() / 2.0) * maplet.cell_m;
      const double top_m =
          steepest_mean_slope * across_m.norm() + maplet.width_m() / 8 + terrain.edge_m() / 2;
      const RayHit hit = terrain.rays().first_hit(
          maplet.origin_m + maplet.maplet_from_body.topRows<2>().transpose() * across_m +
              top_m * up,
          -up);
      if (hit && hit.distance_m < 2 * top_m &&
          terrain.mesh().area_vector_m2(hit.face).normalized().dot(up) > least_cos_tilt) {
        heights_m(i, j) = static_cast<float>(top_m - hit.distance_m);
      }
    }
  }
  return heights_m;
}

}  // namespace

std::vector<Maplet> choose_sites(const Terrain& terrain, std::span<const View> views,
                                 std::span<const Maplet> existing, const SiteLayout& layout) {
  PointGrid taken(layout.spacing_m);
  for (const Maplet& maplet : existing) {
    if (!maplet.changed && maplet.cell_m < coarser_ratio * layout.cell_m)
      taken.add(maplet.origin_m);
  }
  struct Candidate {
    Site site;
    int views = 0;
  };
  const Catalogue catalogue = choose_landmarks(terrain);
  const double finest_m = std::min(layout.spacing_m / 3, catalogue.spacing_m.front());
  std::vector<Candidate> candidates;
  for (const Landmark& landmark : catalogue.landmarks) {
    if (catalogue.spacing_m[landmark.id] < finest_m) break;
    if (taken.any_near(landmark.position_m)) continue;
    candidates.push_back({{landmark.position_m, Eigen::Vector3d::Zero(), layout.cell_m,
                           layout.cells * layout.cell_m}});
  }
  tbb::parallel_for(std::size_t{0}, candidates.size(), [&](std::size_t k) {
    Site& site = candidates[k].site;
    site.up = mean_normal(terrain, site.origin_m, site.width_m / 2);
    DistinctViews distinct;
    for (const View& view : views) {
      if (view_quality(terrain, site, view) == 0) continue;
      distinct.add(view.towards_sun.cast<float>(),
                   (view.pose.position_m - site.origin_m).normalized().cast<float>());
    }
    candidates[k].views = distinct.count();
  });
  std::ranges::stable_sort(candidates, std::greater{}, &Candidate::views);

  std::vector<Maplet> maplets;
  for (const auto& [site, count] : candidates) {
    if (count < layout.least_views || taken.any_near(site.origin_m)) continue;
    taken.add(site.origin_m);
    maplets.push_back(blank_maplet(site, layout.cells));
  }
  return maplets;
}

void find_prior(const Terrain& terrain, const Mosaic& mosaic, const Maplet& maplet,
                ReliefPrior& prior) {
  std::vector<const Maplet*> others = mosaic.near(maplet.origin_m, 0.6 * maplet.width_m());
  std::erase_if(others, [&maplet](const Maplet* other) {
    return other->origin_m == maplet.origin_m && other->cell_m == maplet.cell_m;
  });
  prior.neighbours = prior.surface = mesh_heights_m(terrain, maplet) / maplet.cell_m;
  const Eigen::Vector3d up = maplet.maplet_from_body.row(2);
  for (int j = 0; j <= maplet.cells(); ++j) {
    for (int i = 0; i <= maplet.cells(); ++i) {
      if (std::isnan(prior.surface(i, j))) continue;
      const Eigen::Vector3d on_mesh_m =
          corner_of(maplet, i, j) +
          (prior.surface(i, j) * maplet.cell_m - maplet.heights_m(i, j)) * up;
      const Mosaic::Crossing crossing = Mosaic::cross(others, on_mesh_m, up);
      prior.neighbours(i, j) +=
          static_cast<float>(crossing.trust * crossing.distance_m / maplet.cell_m);
    }
  }
}

}  // namespace landmarks
}  // namespace cometnav
