// How a catalogue is laid out, in memory and in an index file: in layers one magnitude deep, each
// sorted by the cells of a grid of its own. A search for bright stars never touches the faint ones.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "cometnav/imaging/star_catalogue.hpp"

#include "catalogues/sky_grid.hpp"

namespace cometnav::imaging {

inline constexpr std::size_t magnitude_layers = 16;

/// The first layer has all that is brighter than 6, and the last all from 20 on.
inline std::size_t layer_of(double magnitude) {
  return static_cast<std::size_t>(std::clamp(magnitude - 5, 0.0, magnitude_layers - 1.0));
}

/// A power of two that leaves a cell 12 to 48 stars, if they cover the sky.
inline std::size_t zones_for(std::uint64_t stars) {
  std::size_t zones = 16;
  while (zones < 4096 && 64 * zones * zones < stars) zones *= 2;
  return zones;
}

struct StarLayer {
  SkyGrid grid;
  std::span<const Star> stars;
  std::span<const std::uint64_t> cell_starts;  ///< And the end of the last.
};

struct StarLayers {
  std::vector<StarLayer> layers;
  std::shared_ptr<const void> storage;  ///< What the spans point into.
};

inline constexpr std::string_view star_index_signature = "cometnav stars\n\x1a";

/// Throws InputError.
StarLayers map_star_index(const std::filesystem::path& file);

/// The star with its right ascension within one turn. Throws InputError unless it is all finite.
Star checked_star(Star star);

/// Sorts by cell, and adds each cell's count to the entry after it in `counts`.
void sort_into_cells(const SkyGrid& grid, std::span<Star> stars, std::span<std::uint64_t> counts);

}  // namespace cometnav::imaging
