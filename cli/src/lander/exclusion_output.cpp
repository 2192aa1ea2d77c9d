#include "lander/exclusion_output.hpp"

#include <algorithm>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include "cometnav/internal/files.hpp"
#include "cometnav/internal/text.hpp"

#include "lander/colour_scale.hpp"
#include "lander/flight_output.hpp"
#include "report/report.hpp"

namespace cometnav::cli {
namespace {

constexpr FaceColour allowed_colour{60, 200, 110};
constexpr std::array<FaceColour, all_layers.size()> layer_colours{
    {{70, 90, 150}, {225, 190, 70}, {175, 110, 190}, {215, 110, 80}, {90, 165, 200}}};
constexpr std::size_t most_candidates_shown = 30;

std::vector<std::size_t> layers_in(const LayerSet& set) {
  std::vector<std::size_t> layers;
  for (std::size_t layer = 0; layer < set.size(); ++layer) {
    if (set[layer]) layers.push_back(layer);
  }
  return layers;
}

std::string layer_name(std::size_t layer) {
  return std::string(name_of(all_layers.at(layer)));
}

std::string layer_names(const LayerSet& set) {
  std::string names;
  for (const std::size_t layer : layers_in(set))
    names += (names.empty() ? "" : "+") + layer_name(layer);
  return names;
}

std::ptrdiff_t facets_left_by(const ExclusionMap& map, const LayerSet& layers) {
  return std::ranges::count_if(
      map.facets, [&](const auto& facet) { return (facet.excluded_by & layers).none(); });
}

// Each facet has the colour of the first of these layers that excludes it.
std::vector<FaceColour> map_colours(const Mesh& mesh, const ExclusionMap& map,
                                    const LayerSet& layers) {
  std::vector<FaceColour> colours(mesh.faces.size(), bare_terrain_colour);
  for (const ExclusionMap::Facet& facet : map.facets) {
    const std::vector<std::size_t> against = layers_in(facet.excluded_by & layers);
    colours[facet.face] = against.empty() ? allowed_colour : layer_colours.at(against.front());
  }
  return colours;
}

void write_exclusion_tables(std::ostream& facets, std::ostream& candidates,
                            const ExclusionMap& map) {
  facets << "# cometnav exclusion version 1\nface,x_m,y_m,z_m,excluded_by\n";
  for (const ExclusionMap::Facet& facet : map.facets) {
    facets << fmt::format("{},{},{}\n", facet.face, vector_cells(facet.centre_m, 2),
                          layer_names(facet.excluded_by));
  }
  candidates << "# cometnav sites version 1\nrank,name,x_m,y_m,z_m,score,excluded_by,to_allowed_m";
  for (const std::size_t layer : layers_in(map.layers))
    candidates << ',' << layer_name(layer) << "_share";
  int rank = 0;
  for (const ExclusionMap::Candidate& one : map.candidates) {
    candidates << fmt::format(
        "\n{},{},{},{:.4f},{},{}", ++rank, internal::csv_cell(one.site.name),
        vector_cells(one.site.position_m, 2), one.score, layer_names(one.excluded_by),
        std::isfinite(one.to_allowed_m) ? fmt::format("{:.1f}", one.to_allowed_m) : "");
    for (const std::size_t layer : layers_in(map.layers))
      candidates << fmt::format(",{:.4f}", one.shares.at(layer));
  }
  candidates << '\n';
}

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

report::Html map_picture(const ShapeView& view, const Mesh& mesh, const ExclusionMap& map,
                         const LayerSet& layers) {
  report::Picture picture = view.picture(map_colours(mesh, map, layers));
  for (const auto& one :
       std::span(map.candidates).first(std::min(map.candidates.size(), most_candidates_shown))) {
    if (view.hidden(one.place_m)) continue;
    const Eigen::Vector2d pixel = view.pixel(one.place_m);
    picture.marker(pixel, {report::Colour::yellow, one.site.name}).label(pixel, one.site.name);
  }
  return picture.html();
}

report::Html exclusion_maps(const RayCaster& surface, const ExclusionMap& map) {
  const Mesh& mesh = surface.mesh();
  const auto [first, second] = map_viewpoints(map, mesh);
  const ShapeView view(surface, first);
  std::vector<NamedColour> key{{"may be here", allowed_colour}};
  for (const std::size_t layer : layers_in(map.layers))
    key.push_back({"excluded by " + layer_name(layer), layer_colours.at(layer)});
  report::Html html = report::section(
      "Map", report::side_by_side({map_picture(view, mesh, map, map.layers),
                                   map_picture({surface, second}, mesh, map, map.layers)}) +
                 colour_key(key));
  if (map.layers.count() < 2) return html;
  std::vector<report::Html> alone;
  for (const std::size_t layer : layers_in(map.layers)) {
    const LayerSet one = LayerSet().set(layer);
    alone.push_back(report::figure(
        map_picture(view, mesh, map, one),
        fmt::format("By {} alone: {} facets stay.", layer_name(layer), facets_left_by(map, one))));
  }
  return html + report::section("Layers", report::side_by_side(alone));
}

}  // namespace

Result exclusion_summary(const ExclusionMap& map) {
  const std::ptrdiff_t allowed = facets_left_by(map, map.layers);
  Result result{{{"facets", map.facets.size()}, {"allowed", allowed}},
                fmt::format("{} of {} facets stay\n", allowed, map.facets.size())};
  for (const std::size_t layer : layers_in(map.layers)) {
    const std::ptrdiff_t left = facets_left_by(map, LayerSet().set(layer));
    result.json["allowed_by_layer"][layer_name(layer)] = left;
    result.text += fmt::format("  {:<9} alone leaves {}\n", layer_name(layer), left);
  }
  for (const ExclusionMap::Candidate& one : map.candidates) {
    result.json["candidates"].push_back(
        {{"name", one.site.name},
         {"score", one.score},
         {"excluded_by", layer_names(one.excluded_by)},
         {"to_allowed_m", std::isfinite(one.to_allowed_m) ? Json(one.to_allowed_m) : Json()},
         {"place_m", json_of(one.place_m)}});
    if (result.json["candidates"].size() > most_candidates_shown) continue;
    result.text += fmt::format(
        "{}: score {:.3f}, {}\n", one.site.name, one.score,
        one.excluded_by.none() ? "stays" : "excluded by " + layer_names(one.excluded_by));
  }
  if (allowed == 0)
    result.no_result_reason =
        "no facet meets all the evidence: see what each layer leaves, and try a margin";
  return result;
}

void write_exclusion(const std::filesystem::path& folder, const SiteScenario& scenario,
                     const RayCaster& surface, const ExclusionMap& map) {
  internal::AtomicFile facets(folder / "exclusion.csv");
  internal::AtomicFile candidates(folder / "sites.csv");
  write_exclusion_tables(facets.stream(), candidates.stream(), map);

  const std::ptrdiff_t allowed = facets_left_by(map, map.layers);
  report::Html page =
      report::tiles({{"Facets searched", std::to_string(map.facets.size())},
                     {"Facets that stay", std::to_string(allowed),
                      fmt::format("{:.1f} %", 100 * static_cast<double>(allowed) /
                                                  static_cast<double>(map.facets.size()))},
                     {"Layers", std::to_string(map.layers.count()), layer_names(map.layers)}}) +
      exclusion_maps(surface, map);
  std::vector<report::Row> rows;
  for (const auto& one :
       std::span(map.candidates).first(std::min(map.candidates.size(), most_candidates_shown))) {
    rows.push_back(
        {one.site.name, vector_text(one.site.position_m, 0), layer_names(one.excluded_by),
         fmt::format("{:.3f}", one.score),
         std::isfinite(one.to_allowed_m) ? fmt::format("{:.0f}", one.to_allowed_m) : "none stays"});
  }
  if (!rows.empty())
    page += report::section("Candidates", report::table({"Site", "Place (m)", "Excluded by",
                                                         "Score", "To a facet that stays (m)"},
                                                        rows));
  report::Report(folder / "report.html", "Exclusion map", scenario.body.name).finish(page);
  write_ply(folder / "exclusion.ply", surface.mesh(), 1,
            map_colours(surface.mesh(), map, map.layers));
  facets.commit();
  candidates.commit();
}

}  // namespace cometnav::cli
