// The body's landmarks, as nested sets from sparse to dense. Shading follows the normal, so a
// patch fixes both image axes where the normal varies in two directions: the second eigenvalue of
// the integral of (grad n)^T (grad n) scores a place. From the densest set up, the best places
// absorb their neighbours, and compete again at a wider spacing with the terrain they absorbed.
#pragma once

#include <vector>

#include "cometnav/landmarks/render.hpp"
#include "cometnav/odcore/observables.hpp"

namespace cometnav {
inline namespace landmarks {

struct Catalogue {
  std::vector<Landmark> landmarks;  ///< The sparsest set first; an id is an index.
  std::vector<double> spacing_m;    ///< Of the sparsest set that holds each.
};

Catalogue choose_landmarks(const Terrain& terrain);

}  // namespace landmarks
}  // namespace cometnav
