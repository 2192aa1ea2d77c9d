#include "cometnav/jobs/exclusion.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/internal/exclusion_figures.hpp"
#include "cometnav/internal/flight_figures.hpp"
#include "cometnav/lander/exclusion.hpp"
#include "cometnav/shape/mesh.hpp"
#include "cometnav/shape/ray_caster.hpp"

#include "html/picture.hpp"
#include "html/report.hpp"
#include "maps/legends.hpp"
#include "maps/shape_view.hpp"
#include "pages/common.hpp"

namespace cometnav::report {
namespace {

// The whole search area, then a closer look at what stays; or, if much stays, from another side.
std::array<Viewpoint, 2> map_viewpoints(const ExclusionMap& map, const Mesh& mesh) {
  std::vector<Eigen::Vector3d> searched_m;
  std::vector<Eigen::Vector3d> allowed_m;
  Eigen::Vector3d outward = Eigen::Vector3d::Zero();
  Eigen::Vector3d outward_allowed = Eigen::Vector3d::Zero();
  double area_m2 = 0;
  for (const ExclusionMap::Facet& facet : map.facets) {
    const Eigen::Vector3d area = mesh.area_vector_m2(facet.face);
    searched_m.push_back(facet.centre_m);
    outward += area;
    area_m2 += area.norm();
    if (facet.excluded_by.any()) continue;
    allowed_m.push_back(facet.centre_m);
    outward_allowed += area;
  }
  const bool is_whole_body = outward.norm() < 0.05 * area_m2;
  if (is_whole_body) outward = Eigen::Vector3d::UnitX();
  if (outward_allowed.norm() > 1e-9 * area_m2) outward = outward_allowed;
  outward.normalize();

  const bool little_stays = !allowed_m.empty() && 10 * allowed_m.size() < searched_m.size();
  const Eigen::Vector3d other_side =
      is_whole_body ? (-outward).eval() : outward + 1.5 * outward.unitOrthogonal();
  std::array views{framing(searched_m, {outward}), little_stays
                                                       ? framing(allowed_m, {outward})
                                                       : framing(searched_m, {other_side})};
  const double least_width_m = 12 * std::sqrt(area_m2 / static_cast<double>(searched_m.size()));
  for (Viewpoint& view : views) view.width_m = std::max(view.width_m, least_width_m);
  return views;
}

Html map_picture(const ShapeView& view, const Mesh& mesh, const ExclusionMap& map,
                 const LayerSet& layers) {
  Picture picture = view.picture(map_colours(mesh, map, layers));
  for (const auto& one :
       std::span(map.candidates).first(std::min(map.candidates.size(), most_candidates_shown))) {
    if (view.hidden(one.place_m)) continue;
    const Eigen::Vector2d pixel = view.pixel(one.place_m);
    picture.marker(pixel, {Colour::yellow, one.site.name}).label(pixel, one.site.name);
  }
  return picture.html();
}

Html exclusion_maps(const RayCaster& surface, const ExclusionMap& map) {
  const Mesh& mesh = surface.mesh();
  const auto [first, second] = map_viewpoints(map, mesh);
  const ShapeView view(surface, first);
  std::vector<NamedColour> key{{"may be here", allowed_colour}};
  for (const std::size_t layer : layers_in(map.layers))
    key.push_back({"excluded by " + layer_name(layer), layer_colours.at(layer)});
  Html html = section("Map", side_by_side({map_picture(view, mesh, map, map.layers),
                                           map_picture({surface, second}, mesh, map, map.layers)}) +
                                 colour_key(key));
  if (map.layers.count() < 2) return html;
  std::vector<Html> alone;
  for (const std::size_t layer : layers_in(map.layers)) {
    const LayerSet one = LayerSet().set(layer);
    alone.push_back(figure(
        map_picture(view, mesh, map, one),
        fmt::format("By {} alone: {} facets stay.", layer_name(layer), facets_left_by(map, one))));
  }
  return html + section("Layers", side_by_side(alone));
}

}  // namespace

void write_report(const ExclusionResult& result, const std::filesystem::path& folder) {
  const ExclusionMap& map = result.map;
  const std::ptrdiff_t allowed = facets_left_by(map, map.layers);
  Html page = tiles({{"Facets searched", std::to_string(map.facets.size())},
                     {"Facets that stay", std::to_string(allowed),
                      fmt::format("{:.1f} %", 100 * static_cast<double>(allowed) /
                                                  static_cast<double>(map.facets.size()))},
                     {"Layers", std::to_string(map.layers.count()), layer_names(map.layers)}}) +
              warning_notices(result.warnings) + exclusion_maps(result.surface, map);
  std::vector<Row> rows;
  for (const auto& one :
       std::span(map.candidates).first(std::min(map.candidates.size(), most_candidates_shown))) {
    rows.push_back(
        {one.site.name, place_text(one.site.position_m), layer_names(one.excluded_by),
         fmt::format("{:.3f}", one.score),
         std::isfinite(one.to_allowed_m) ? fmt::format("{:.0f}", one.to_allowed_m) : "none stays"});
  }
  if (!rows.empty())
    page += section(
        "Candidates",
        table({"Site", "Place", "Excluded by", "Score", "To a facet that stays (m)"}, rows));
  Report(folder / "report.html", "Exclusion map", result.scenario.body.name).finish(page);
}

}  // namespace cometnav::report
