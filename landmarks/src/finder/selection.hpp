// Which landmarks to look for in one view.
#pragma once

#include <vector>

#include "surface/catalogue.hpp"

namespace cometnav {
inline namespace landmarks {

struct ExpectedLandmark {
  Landmark landmark;
  Eigen::Vector2d pixel;
};

/// The size of a pixel on the lit terrain of a rendered view: a median. Zero if none is lit.
double ground_pixel_m(const Terrain& terrain, const View& view, const Image<float>& rendered);

/// Landmarks that are lit, in sight and `spacing_px` apart. The sparser sets go first, so that
/// frames from any range and direction share as many landmarks as they can.
std::vector<ExpectedLandmark> select_landmarks(const Terrain& terrain, const Catalogue& catalogue,
                                               const View& view, const Image<float>& rendered,
                                               double spacing_px);

}  // namespace landmarks
}  // namespace cometnav
