#include "cometnav/internal/exclusion_figures.hpp"

#include <algorithm>

#include "cometnav/jobs/colour_scale.hpp"
#include "cometnav/lander/exclusion.hpp"
#include "cometnav/shape/mesh.hpp"

namespace cometnav::jobs {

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

}  // namespace cometnav::jobs
