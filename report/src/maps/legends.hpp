// The legends of maps on a shape.
#pragma once

#include <string>
#include <vector>

#include "cometnav/jobs/colour_scale.hpp"
#include "cometnav/shape/mesh.hpp"

#include "html/html.hpp"

namespace cometnav::report {

Html legend_of(const jobs::ColourScale& scale);

struct NamedColour {
  std::string name;
  FaceColour colour;
};

/// The legend of a map of categories.
Html colour_key(const std::vector<NamedColour>& entries);

}  // namespace cometnav::report
