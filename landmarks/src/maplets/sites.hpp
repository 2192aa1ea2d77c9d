// Where maplets go, and what the mesh and the other maplets say of the ground under one.
#pragma once

#include <span>
#include <vector>

#include "cometnav/landmarks/maplet_build.hpp"

#include "maplets/mosaic.hpp"
#include "maplets/relief_fit.hpp"

namespace cometnav {
inline namespace landmarks {

struct SiteLayout {
  double cell_m = 0;
  int cells = 0;
  double spacing_m = 0;
  int least_views = 0;
};

/// Maplets that know nothing yet, at places that enough of the views show and that none of
/// `existing` covers as finely. The places most often seen go first. They have no ids.
std::vector<Maplet> choose_sites(const Terrain& terrain, std::span<const View> views,
                                 std::span<const Maplet> existing, const SiteLayout& layout);

/// The mosaic may hold the maplet itself, which is then left out.
void find_prior(const Terrain& terrain, const Mosaic& mosaic, const Maplet& maplet,
                ReliefPrior& prior);

}  // namespace landmarks
}  // namespace cometnav
