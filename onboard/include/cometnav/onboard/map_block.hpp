// Maplets in one flat block of memory, as the ground would send them up. The flight loop reads
// their heights and albedos in place. docs/reference/embedding.md has the format.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "cometnav/landmarks/maplet_grid.hpp"

namespace cometnav {

struct FlightMap {
  std::vector<MapletGrid> maplets;
  /// The errors that they share, as FlightSetup takes them.
  double shift_sigma_m = 0;
  double scale_sigma = 0;
  double turn_sigma_rad = 0;
};

std::vector<std::byte> map_block_of(const FlightMap& map);

/// Nothing if the block is cut short, of another version, or not aligned for floats, or if a maplet
/// is impossible. The block must outlive the result. This allocates, so it belongs to the set-up.
std::optional<FlightMap> map_in_block(std::span<const std::byte> block);

}  // namespace cometnav
