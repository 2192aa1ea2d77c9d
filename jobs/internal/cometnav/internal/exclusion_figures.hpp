// What the files, the summary and the report of an exclusion map share.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "cometnav/lander/exclusion.hpp"
#include "cometnav/shape/mesh.hpp"

namespace cometnav::jobs {

inline constexpr FaceColour allowed_colour{60, 200, 110};
inline constexpr std::array<FaceColour, all_layers.size()> layer_colours{{{70, 90, 150},
                                                                          {225, 190, 70},
                                                                          {175, 110, 190},
                                                                          {215, 110, 80},
                                                                          {90, 165, 200},
                                                                          {225, 150, 180}}};
inline constexpr std::size_t most_candidates_shown = 30;

std::vector<std::size_t> layers_in(const LayerSet& set);
std::string layer_name(std::size_t layer);
std::string layer_names(const LayerSet& set);
std::ptrdiff_t facets_left_by(const ExclusionMap& map, const LayerSet& layers);
/// Each facet has the colour of the first of these layers that excludes it.
std::vector<FaceColour> map_colours(const Mesh& mesh, const ExclusionMap& map,
                                    const LayerSet& layers);

}  // namespace cometnav::jobs
