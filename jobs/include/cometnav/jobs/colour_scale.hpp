// Colours for maps on a shape.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "cometnav/shape/mesh.hpp"

namespace cometnav::jobs {

inline constexpr FaceColour bare_terrain_colour{205, 200, 192};

/// From blue through green and yellow to red: by hue, as the shading takes up the brightness.
struct ColourScale {
  std::string label;
  double low = 0;
  double high = 1;

  /// The colour of the nearer end for a value beyond them, and that of bare terrain for NaN.
  FaceColour colour(double value) const;
  std::vector<FaceColour> colours(std::span<const double> values) const;
};

}  // namespace cometnav::jobs
