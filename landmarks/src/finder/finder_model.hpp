// What the copies of a LandmarkFinder share.
#pragma once

#include <vector>

#include "cometnav/landmarks/finder.hpp"
#include "cometnav/landmarks/maplet.hpp"

#include "lost/search.hpp"
#include "surface/catalogue.hpp"

namespace cometnav {

struct LandmarkFinder::Model {
  Model(Terrain surface, const FinderOptions& chosen, std::vector<Maplet> built);

  /// With other options than its own.
  FinderSummary find(const Frame& frame, const View& predicted, const FinderOptions& with) const;

  Catalogue catalogue;
  Terrain terrain;
  FinderOptions options;
  std::vector<Maplet> maplets;
  std::vector<Landmark> landmarks;  ///< The catalogue's, then the maplets'.
  ShapeErrors shape_errors;
  LostSearch lost{terrain, options.reflectance};
};

inline namespace landmarks {

/// Throws InputError unless the frame is of the camera's size, and large enough for landmarks.
void check_frame_size(const Frame& frame, const Camera& camera);

}  // namespace landmarks

}  // namespace cometnav
