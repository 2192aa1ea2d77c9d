// A map in one flat block of memory, as the ground would send it up. The flight loop reads it in
// place. docs/reference/embedding.md has the format.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "cometnav/onboard/flight_loop.hpp"

namespace cometnav {

struct FlightMap {
  std::vector<MapletGrid> maplets;
  /// The errors that they share, as FlightSetup takes them.
  double shift_sigma_m = 0;
  double scale_sigma = 0;
  double turn_sigma_rad = 0;
  CoarseShape shape;
  std::span<const IndexedView> index;

  /// Sets all that a set-up knows of its map. This must then outlive the loop.
  void give_to(FlightSetup& setup) const;
};

std::vector<std::byte> map_block_of(const FlightMap& map);

/// Nothing if the block is cut short, of another version, or not aligned for floats, or if a part
/// of it is impossible. The block must outlive the result. This allocates, so it belongs to the
/// set-up.
std::optional<FlightMap> map_in_block(std::span<const std::byte> block);

}  // namespace cometnav
