#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cometnav/jobs/colour_scale.hpp"
#include "cometnav/landmarks/maplet.hpp"
#include "cometnav/shape/mesh.hpp"
#include "cometnav/shape/ray_caster.hpp"

#include "html/picture.hpp"
#include "html/rows.hpp"
#include "maplets/sections.hpp"
#include "maps/legends.hpp"
#include "maps/shape_view.hpp"
#include "pages/common.hpp"

namespace cometnav::report {
namespace {

constexpr std::size_t most_flags_in_a_view = 300;

bool maplet_covers(const Maplet& maplet, const Eigen::Vector3d& point_m) {
  const Eigen::Vector3d local_m = maplet.maplet_from_body * (point_m - maplet.origin_m);
  const Eigen::Array2d cell = local_m.head<2>().array() / maplet.cell_m + maplet.cells() / 2.0;
  if (!((cell >= 0).all() && (cell < maplet.cells()).all())) return false;
  const Eigen::Array2i at = cell.cast<int>();
  return maplet.albedo(at.x(), at.y()) > 0 &&
         std::abs(local_m.z() - maplet.heights_m(at.x(), at.y())) < maplet.width_m() / 4;
}

/// Of the most often seen maplet on each face; NaN where there is none.
std::vector<double> views_of_faces(const Mesh& mesh, const std::vector<Maplet>& maplets) {
  struct Centre {
    Eigen::Vector3d point_m;
    std::size_t face;
  };
  std::vector<Centre> centres;
  centres.reserve(mesh.faces.size());
  for (std::size_t face = 0; face < mesh.faces.size(); ++face)
    centres.push_back({mesh.face_centre_m(face), face});
  const auto x_m = [](const Centre& centre) { return centre.point_m.x(); };
  std::ranges::sort(centres, {}, x_m);
  std::vector<double> views(mesh.faces.size(), NAN);
  for (const Maplet& maplet : maplets) {
    const double reach_m = maplet.width_m();
    const auto end = std::ranges::upper_bound(centres, maplet.origin_m.x() + reach_m, {}, x_m);
    for (auto centre = std::ranges::lower_bound(centres, maplet.origin_m.x() - reach_m, {}, x_m);
         centre < end; ++centre) {
      if (std::abs(centre->point_m.y() - maplet.origin_m.y()) > reach_m) continue;
      if (!maplet_covers(maplet, centre->point_m)) continue;
      double& most = views[centre->face];
      most = std::fmax(most, static_cast<double>(maplet.sightings.size()));
    }
  }
  return views;
}

void mark_flagged(const std::vector<Maplet>& maplets, const ShapeView& view, Picture& picture) {
  std::size_t marks = 0;
  for (const Maplet& maplet : maplets) {
    // Lifted, since the mesh may pass just above the landmark.
    const Eigen::Vector3d lift_m = maplet.maplet_from_body.row(2) * maplet.width_m() / 4;
    if (!maplet.changed || view.hidden(maplet.origin_m + lift_m)) continue;
    if (++marks > most_flags_in_a_view) return;
    picture.marker(view.pixel(maplet.origin_m),
                   {Colour::purple, fmt::format("Maplet {}: changed", maplet.id)}, Symbol::cross,
                   7);
  }
}

}  // namespace

Html coverage_section(const MapletDatabase& database) {
  const Mesh& mesh = database.surface.faces.empty() ? database.datum : database.surface;
  if (mesh.faces.empty()) return {};
  const std::vector<double> views = views_of_faces(mesh, database.maplets);
  ColourScale scale{"Views", 0, 4};
  double area_m2 = 0;
  double covered_m2 = 0;
  for (std::size_t face = 0; face < views.size(); ++face) {
    const double face_m2 = mesh.area_vector_m2(face).norm();
    area_m2 += face_m2;
    covered_m2 += std::isnan(views[face]) ? 0 : face_m2;
    scale.high = std::fmax(scale.high, views[face]);
  }
  const std::vector<FaceColour> colours = scale.colours(views);
  const RayCaster caster(mesh);
  std::vector<Html> figures;
  for (int side = 0; side < 6; ++side) {
    const ShapeView view(
        caster, framing(mesh.vertices_m,
                        {.towards_viewer = (side < 3 ? 1 : -1) * Eigen::Vector3d::Unit(side % 3),
                         .width_px = 480,
                         .height_px = 400}));
    Picture picture = view.picture(colours);
    mark_flagged(database.maplets, view, picture);
    figures.push_back(
        figure(picture.html(), fmt::format("From {}{}", "+-"[side / 3], "xyz"[side % 3])));
  }
  return section("Coverage", paragraph(fmt::format(
                                 "Maplets cover {:.0f} % of the surface. Grey terrain has none, "
                                 "and a cross marks one that is flagged as changed.",
                                 100 * covered_m2 / area_m2)) +
                                 in_rows_of(3, figures) + legend_of(scale));
}

}  // namespace cometnav::report
